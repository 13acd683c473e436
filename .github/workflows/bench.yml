name: Physical benches

# No pull request triggers this: its code would run on the machine that holds the bench.
on:
  push:
    branches: [main]
  schedule:
    - cron: "17 21 * * *"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  bench:
    # A JSON list of runner labels, such as ["bench-1", "bench-2"]. Each names a bench in hil.toml too.
    if: vars.LCDHIL_BENCHES != ''
    strategy:
      fail-fast: false
      matrix:
        bench: ${{ fromJSON(vars.LCDHIL_BENCHES) }}
    runs-on: [self-hosted, "${{ matrix.bench }}"]
    concurrency:
      group: lcdhil-${{ matrix.bench }}
      cancel-in-progress: false
    timeout-minutes: 540
    env:
      BENCH: ${{ matrix.bench }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: make build
      - name: Check the bench
        run: target/release/lcdhil doctor --bench "$BENCH" --wait 10min
      # With exec, cancelling the job signals lcdhil itself, which then makes the bench safe.
      - name: Qualify
        run: exec target/release/lcdhil run --bench "$BENCH" --wait 10min --operator CI --out reports/run
      - name: Test lcdhil on the devices
        if: github.event_name != 'schedule'
        run: make test-hardware
      - name: Soak overnight
        if: github.event_name == 'schedule'
        run: exec target/release/lcdhil soak --bench "$BENCH" --wait 10min --operator CI --test burn-in --duration 8h --out reports/soak
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: reports-${{ matrix.bench }}
          path: |
            reports/run
            reports/soak
