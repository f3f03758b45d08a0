name: CI

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "0 4 * * 1"

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    # Debian, for its Redmine and Chromium packages.
    container: python:3.11-bookworm
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: make lint types docs
      - run: make test
      - run: make test-slow test-long
      - run: make test-redmine
      - uses: mamba-org/setup-micromamba@v2
      - run: make test-gitea test-minio test-old-prefect
      - run: make test-github-schema

  bounds:
    if: github.event_name == 'schedule'
    runs-on: ubuntu-latest
    container: python:3.11-bookworm
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        versions: [lowest, newest]
    steps:
      - uses: actions/checkout@v4
      - run: make test-${{ matrix.versions }}
