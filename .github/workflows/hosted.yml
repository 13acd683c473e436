name: Lint, tests and virtual bench

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: rustup update stable && rustup component add clippy rustfmt
      - run: .ci/run

  virtual-bench:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: rustup update stable
      - run: make demo
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: simulated-report
          path: |
            reports
            !reports/example
