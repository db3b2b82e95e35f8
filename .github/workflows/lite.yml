# Notices a host that moves or a file that changes. It downloads about 5 MB from PhysioNet.
name: lite
on:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:
permissions:
  contents: read
jobs:
  lite:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: pip install --requirement envs/requirements.txt .
      - run: sleeprepro run --preset lite
      - run: sleeprepro verify results
      - uses: actions/upload-artifact@v4
        with:
          name: lite-report
          path: |
            results/report.html
            results/comparison.csv
            results/provenance.json
