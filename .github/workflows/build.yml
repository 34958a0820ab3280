# Builds, tests and packages the program and the wheel on each system.
name: build
on: [push, pull_request]
permissions:
  contents: read
jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-22.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup update stable
      - run: ./run test
      - name: Package the program and the wheel
        run: |
          cargo build --release --locked
          name=isoscope-$RUNNER_OS-$RUNNER_ARCH
          program=target/release/isoscope
          if [[ $RUNNER_OS == Windows ]]; then program+=.exe; fi
          mkdir -p "dist/$name"
          cp -r "$program" README.md LICENSE-* resources/fonts/OFL.txt docs screenshots "dist/$name"
          tar -C dist -czf "dist/$name.tar.gz" "$name"
          python -m pip wheel --no-deps --wheel-dir dist .
      - uses: actions/upload-artifact@v4
        with:
          name: isoscope-${{ matrix.system }}
          path: |
            dist/*.tar.gz
            dist/*.whl
