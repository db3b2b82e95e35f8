# conda env create -f envs/environment.yaml, from the root of a checkout.
name: sleeprepro
channels: [conda-forge]
dependencies:
  - python>=3.11
  - pip
  - pip:
      - -r requirements.txt
