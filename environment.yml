# What a reader needs, from conda-forge. Afterwards: pip install --no-deps -e .
name: samplib
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.12
  - pip
  - numpy>=1.26
  - scipy>=1.12
  - matplotlib-base>=3.8
  - pandas>=2.2.1
  - openpyxl>=3.1
  - joblib>=1.3
  - tqdm>=4.66
  - jupyterlab>=4.2
  - ipywidgets>=8.1
  - jupytext>=1.17
  - mpmath>=1.3
