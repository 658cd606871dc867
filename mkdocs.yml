site_name: fairdraw
site_description: Exact counting and uniform sampling for feature models, CNF and constraint problems
strict: true
use_directory_urls: false  # so that the pages also open from a folder, without a server
exclude_docs: "*.py"
hooks: [docs/notebook_pages.py]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # which would be fetched from another site
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: blue grey}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: blue grey}

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: {warn_missing_types: false}
            filters: ["!^_"]
            group_by_category: false
            members_order: source
            separate_signature: true
            show_attribute_values: false
            show_bases: false
            show_labels: false
            show_overloads: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Start:
      - README.md
      - install.md
      - tutorial.md
  - Guides:
      - guides/sampling.md
      - guides/reports.md
      - guides/notebooks.md
      - guides/kconfig.md
      - guides/hard-models.md
      - guides/configuring.md
      - guides/weights.md
      - guides/versions.md
      - guides/constraints.md
      - guides/reals.md
      - guides/test-data.md
      - guides/test-suites.md
      - guides/choosing.md
      - guides/audit.md
      - guides/clusters.md
      - guides/minizinc.md
      - guides/moving-over.md
  - Notebooks:
      - notebooks/commonality.md
      - notebooks/how-it-works.md
      - notebooks/constraint-problem.md
      - notebooks/test-suites.md
      - notebooks/audit.md
      - notebooks/options.md
  - Reference:
      - reference/commands.md
      - Python:
          - reference/python/README.md
          - reference/python/models.md
          - reference/python/spaces.md
          - reference/python/constraints.md
          - reference/python/analysis.md
          - reference/python/suites.md
          - reference/python/selections.md
          - reference/python/audits.md
          - reference/python/errors.md
      - reference/methods.md
      - reference/feature-models.md
      - reference/kconfig-rules.md
      - reference/formats.md
      - reference/tables.md
      - reference/circuits.md
      - reference/fdc.md
      - reference/json.md
  - Explanation:
      - explanation/guarantees.md
      - performance.md
      - papers.md
      - explanation/algorithms.md
      - explanation/architecture.md
