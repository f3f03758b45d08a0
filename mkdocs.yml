site_name: prefect-srgm
site_description: Release readiness from your defect tracker
strict: true
theme:
  name: readthedocs
  highlightjs: false
exclude_docs: |
  *.py
  __pycache__/
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
nav:
  - index.md
  - Ship releases:
      - releases.md
      - trackers.md
      - ci-gate.md
  - Deploy every day:
      - weeks.md
  - Manage a test phase:
      - campaigns.md
  - Keep a service up:
      - outages.md
  - For all:
      - report.md
      - policy.md
      - evidence.md
      - operations.md
  - Methods:
      - forecasting.md
      - models.md
      - dependability.md
      - papers.md
  - Check the figures:
      - accuracy/index.md
      - accuracy/releases.md
      - accuracy/forecasts.md
      - speed.md
  - Reference:
      - files.md
      - configuration.md
      - contracts.md
      - flows.md
      - api.md
      - formats.md
      - comparison.md
