# The manual as a site: `make docs`. docs/hooks.py adds the README, the figures and the notebook.
site_name: cqk_analysis
site_description: Trace, verify, attack and solve the continuous quadratic knapsack problem
site_dir: out/site
use_directory_urls: false
strict: true
hooks: [docs/hooks.py]
exclude_docs: |
  *.py
  __pycache__/
not_in_nav: /figures/*
validation:
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      primary: blue grey
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      primary: blue grey
markdown_extensions:
  - md_in_html
  - tables
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight
  - pymdownx.superfences
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_root_heading: true
            show_root_full_path: false
            show_signature_annotations: true
            show_source: false
            filters: ["!^_"]
nav:
  - Start:
      - index.md
      - Tutorial: tutorial.md
      - algorithms.md
  - Study an algorithm:
      - tracing.md
      - viewer.md
      - your-algorithm.md
      - sweeps.md
      - theorems.md
      - adversary.md
      - audit.md
      - rivals.md
  - Solve:
      - solver.md
      - projections.md
      - gradients.md
  - Results:
      - beyond-the-paper.md
      - reproduction.md
      - performance.md
  - Reference:
      - command-line.md
      - formats.md
      - architecture.md
  - API:
      - cqk_analysis: api/cqk_analysis.md
      - adversary: api/adversary.md
      - algorithms: api/algorithms.md
      - formats: api/formats.md
      - instances: api/instances.md
      - notation: api/notation.md
      - plot: api/plot.md
      - solver: api/solver.md
      - theory: api/theory.md
      - tracing: api/tracing.md
      - torch: api/torch.md
      - jax: api/jax.md
