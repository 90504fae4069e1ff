site_name: snbs-accessor
site_description: Honest error bars for time series, on pandas and xarray
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
validation:
  anchors: warn
  omitted_files: warn
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: {warnings: false}
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: false
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
nav:
  - Getting started: index.md
  - Tasks:
      - seasons.md
      - quantiles.md
      - chunks-and-groups.md
      - rolling.md
      - trends-and-changes.md
      - comparing-and-relating.md
      - autocorrelation.md
      - xarray-and-dask.md
      - missing-data.md
      - diagnostics.md
      - simulation.md
  - Background:
      - methods.md
      - calibrated.md
      - coverage.md
      - false-alarms.md
      - real-records.md
      - published-tables.md
      - performance.md
      - architecture.md
  - reference.md
