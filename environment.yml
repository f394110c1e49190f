# conda env create -f environment.yml, from the root of the checkout.
name: shrimp-assessment
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -c constraints.txt
      - .
