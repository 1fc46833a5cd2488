name: Release

on:
  push:
    tags: ["v[0-9]+.[0-9]+.[0-9]+*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    uses: ./.github/workflows/test.yml

  build:
    strategy:
      matrix:
        include:
          # The program needs a glibc as new as the builder's.
          - { os: ubuntu-24.04, target: x86_64-unknown-linux-gnu, program: faceplate }
          - { os: windows-latest, target: x86_64-pc-windows-msvc, program: faceplate.exe }
          - { os: macos-latest, target: aarch64-apple-darwin, program: faceplate }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    env:
      RUSTUP_TOOLCHAIN: "1.95"
      TARGET: ${{ matrix.target }}
      PROGRAM: target/${{ matrix.target }}/release/${{ matrix.program }}
      # So that users need no Visual C++ runtime.
      CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS: -C target-feature=+crt-static
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --target "$TARGET" --no-self-update
      - run: cargo build --locked --release --target "$TARGET"
      - name: Add the code for Intel Macs
        if: runner.os == 'macOS'
        run: |
          rustup target add x86_64-apple-darwin
          cargo build --locked --release --target x86_64-apple-darwin
          lipo -create "$PROGRAM" target/x86_64-apple-darwin/release/faceplate -output both
          mv both "$PROGRAM"
      - name: Check that it runs, and has the tag's version
        run: |
          "$PROGRAM" run microwave --deny-warnings
          test "$("$PROGRAM" --version)" = "faceplate ${GITHUB_REF_NAME#v}"
      - run: python .ci/package.py "$TARGET" "$PROGRAM" archives
      - uses: actions/upload-artifact@v5
        with:
          name: ${{ matrix.target }}
          path: archives/*
          if-no-files-found: error

  # Only this job can write, and it runs none of the project's code.
  publish:
    needs: [test, build]
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v6
        with:
          merge-multiple: true
      - run: sha256sum faceplate-* >SHA256SUMS
      # A release that was made on the website has pushed the tag, and exists already.
      - run: |
          if gh release view "$GITHUB_REF_NAME"; then
            gh release upload "$GITHUB_REF_NAME" faceplate-* SHA256SUMS --clobber
          else
            gh release create "$GITHUB_REF_NAME" faceplate-* SHA256SUMS --verify-tag --generate-notes
          fi
