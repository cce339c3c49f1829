# Builds all that a release offers. For a tag, it attaches that to a draft, which a person publishes.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

env:
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  wheel:
    name: Wheel and command for ${{ matrix.system }}
    runs-on: ${{ matrix.runner }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: linux-x86_64, runner: ubuntu-24.04 }
          - { system: linux-aarch64, runner: ubuntu-24.04-arm }
          - { system: macos-x86_64, runner: macos-15-intel }
          - { system: macos-aarch64, runner: macos-15 }
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      # tools/python/pyproject.toml says how each wheel is built and tested.
      - run: pipx run 'cibuildwheel==3.*' tools/python --output-dir dist
      - name: Take the command out of the wheel
        env:
          SYSTEM: ${{ matrix.system }}
        run: |
          unzip -j dist/*.whl '*.data/scripts/combo'
          chmod +x combo
          test "$(./combo reduce --memory 'S K K x')" = x
          tar -czf "dist/combo-$SYSTEM.tar.gz" combo README.md LICENSE-APACHE LICENSE-MIT
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.system }}
          path: dist/
          if-no-files-found: error

  sources:
    name: Source distribution and playground
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 22
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --target wasm32-unknown-unknown
      - run: pipx run build --sdist --outdir dist tools/python
      - run: tools/web/build
      - run: tar -czf dist/combo-playground.tar.gz -C tools/web/dist .
      - uses: actions/upload-artifact@v4
        with:
          name: sources
          path: dist/
          if-no-files-found: error

  draft:
    if: github.ref_type == 'tag'
    needs: [wheel, sources]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with:
          path: dist
          merge-multiple: true
      - env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: gh release create "$GITHUB_REF_NAME" dist/* --draft --verify-tag --generate-notes
