# pinkcast is used once a year, so a library may break it while nobody is looking. This is a file of
# its own because GitHub turns off the whole of a scheduled workflow in a quiet repository.
name: Newest dependencies

on:
  schedule:
    - cron: "17 9 3 * *"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    name: ${{ matrix.bounds }} the bounds, ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        include:
          # What a user gets by installing today. A failure here needs a fix before the season.
          - { bounds: within, os: windows-latest, python: "3.13" }
          - { bounds: within, os: ubuntu-latest, python: "3.13" }
          # What is coming. If this passes, the bounds in pyproject.toml can be raised.
          - { bounds: beyond, os: ubuntu-latest, python: "3.x" }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
          check-latest: true
      - run: python -m pip install --upgrade --upgrade-strategy eager ".[test]"
      - if: matrix.bounds == 'beyond'
        run: |
          sed -nE '/^dependencies/,/^]/ s/^ *"([A-Za-z0-9-]+).*/\1/p' pyproject.toml > newest.txt
          python -m pip install --upgrade --requirement newest.txt
      - run: python -m pip list
      # With CI set, the tests that need the agencies' files would fail instead of skipping.
      - run: env -u CI python -m pytest -n auto --dist worksteal
      - run: python .ci/season.py
