# Builds the packages on each system, and tests them there. They become the run's artifacts; nothing is published.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  packages:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-24.04, windows-2022, macos-15]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install Rust and the tools
        run: |
          rustup default 1.95
          python -m pip install --requirement scripts/requirements.txt pytest
      - name: Test the source
        run: cargo test --release --locked
      - name: Build the packages
        run: python scripts/release archive klayout wheel
      - name: Test the packages
        run: python -m pytest --confcutdir tests/packages tests/packages
      - uses: actions/upload-artifact@v4
        with:
          name: packages-${{ matrix.system }}
          path: dist/dicegrid-*
          if-no-files-found: error
      - uses: actions/upload-artifact@v4
        with:
          name: klayout-${{ matrix.system }}
          path: dist/klayout
          if-no-files-found: error

  # The three KLayout packages differ only in their binaries, so merging them gives one for all systems.
  klayout:
    needs: packages
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/upload-artifact/merge@v4
        with:
          name: klayout
          pattern: klayout-*
          delete-merged: true
