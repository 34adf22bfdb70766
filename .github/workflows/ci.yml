name: CI
on: [push, pull_request]
jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    container:
      image: debian:12
      # The one-node Slurm and the second Debian need namespaces of their own.
      options: --privileged --init
    env:
      PACKSCORE_TEST_CORPORA: /tmp/corpora
      PACKSCORE_WERROR: "ON"
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends git ca-certificates
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory '*'
      - name: Fetch Calgary, for the tests on real data
        run: |
          scripts/setup --programs
          PACKSCORE_CORPORA=$PACKSCORE_TEST_CORPORA build/bin/packscore corpus fetch calgary
      - run: .ci/run

  # The action, used as others use it: on a plain runner, with no privileges.
  action:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: ./
        with:
          baseline: results/baseline-sample.json
