# conda env create -f environment.yml && conda activate provebook
name: provebook
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - click>=8.1
  - filelock>=3.15
  - ipykernel>=6.29
  - ipython>=9.0
  - ipywidgets>=8.1
  - jupyterlab>=4.3.2
  - mistune>=3.0
  - nbformat>=5.10.3
  - numpy>=2.0
  - pandas>=2.2
  - papermill>=2.6
  - pillow>=10.1
  - pint>=0.24.4
  - pydantic>=2.9
  - pypdf>=5.0
  - python-docx>=1.2
  - pyyaml>=6.0
  - rich>=13.7
  - scipy>=1.13
  - typing-extensions>=4.12
  - uncertainties==3.2.3
  - voila>=0.5.8
  - xlrd>=2.0
  - xlsxwriter>=3.2
  - pip
  - pip:
      - jupyterlab-language-pack-zh-cn>=4.3
      - latex2mathml>=3.77
      - matplotlib>=3.11
      - noto-cjk-sans-otc
      - python-calamine>=0.9.1
      - typst>=0.15
      - -e .
