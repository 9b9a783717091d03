from spiketime.cli import main

main()
