# For systems where PyPI has no pygmo wheel, such as macOS. This environment is untested.
#   conda env create -f environment.yml && conda activate overflight
name: overflight
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pygmo>=2.19.7
  - numba>=0.61,<0.69  # the kernels use private parts of numba: see setup.cfg
  - numpy>=2
  - scipy>=1.13
  - pyerfa
  - shapely>=2.1
  - distributed
  - pip
  - pip:
      - --editable .
