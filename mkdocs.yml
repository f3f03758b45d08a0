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
  - Using it:
      - getting-started.md
      - releases.md
      - campaigns.md
      - outages.md
      - report.md
      - policy.md
      - files.md
      - trackers.md
      - configuration.md
      - contracts.md
  - Running it:
      - operations.md
      - ci-gate.md
      - flows.md
  - Methods:
      - models.md
      - forecasting.md
      - dependability.md
  - Accuracy and speed:
      - accuracy/releases.md
      - accuracy/forecasts.md
      - accuracy/downtime.md
      - accuracy/fitting.md
      - accuracy/backlog.md
      - accuracy/reading.md
      - accuracy/syncing.md
      - accuracy/scale.md
  - Reference:
      - api.md
      - formats.md
      - architecture.md
      - comparison.md
