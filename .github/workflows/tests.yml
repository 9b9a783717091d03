name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.14"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      # Windows has no make, so these are the commands behind `make demo` and `make test`.
      - run: make install-check PYTHON=python
        if: runner.os == 'Linux'
      - run: python -m pip install --editable .
      - run: spiketime mistuned --model paper,population
      - run: python -m pip install --editable ".[test]"
      - run: python -m pytest -n 2
        env:
          PYTHONUTF8: "1" # the tests write their files in the default encoding

  everything:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: make lint wheel-check docs test-long
      - run: .venv/bin/playwright install --with-deps chromium
      - run: make test-app
