# A tag such as v1.2.3 gets a release with an archive and a wheel for each system.
name: Release
on:
  push:
    tags: ["v[0-9]*"]
permissions:
  contents: read
env:
  RUSTUP_TOOLCHAIN: "1.95"
defaults:
  run:
    shell: bash
jobs:
  build:
    strategy:
      matrix:
        include:
          - { os: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { os: macos-15, target: aarch64-apple-darwin }
          - { os: macos-15-intel, target: x86_64-apple-darwin }
          - { os: windows-2025, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: rustup toolchain install ${{ env.RUSTUP_TOOLCHAIN }} --profile minimal && .ci/licences
      # On Linux this builds in a container with an old C library, so that the binary runs on old systems too.
      - uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          manylinux: "2_28"
          rust-toolchain: ${{ env.RUSTUP_TOOLCHAIN }}
          args: --release --locked --strip --out wheels
      - name: Try the wheel
        run: |
          python -m pip install --no-index wheels/*.whl
          test "$(semrun --version | tr -d '\r')" = "semrun ${GITHUB_REF_NAME#v}"
          semrun test examples
      - name: Pack the wheel's binary with the manual and the examples
        run: |
          name=semrun-$GITHUB_REF_NAME-${{ matrix.target }}
          mkdir "$name" release
          python -m zipfile --extract wheels/*.whl unpacked
          install -m 755 unpacked/*.data/scripts/semrun* "$name"
          cp -R README.md LICENSE* docs examples "$name"
          cp wheels/*.whl release
          if [ "$RUNNER_OS" = Windows ]; then
            python -m zipfile --create "release/$name.zip" "$name"
          else
            tar -czf "release/$name.tar.gz" "$name"
          fi
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.target }}
          path: release

  publish:
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          path: release
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --generate-notes release/*
        env:
          GH_TOKEN: ${{ github.token }}
