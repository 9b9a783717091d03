"""`python -m spiketime`"""

from spiketime.cli import main

main()
