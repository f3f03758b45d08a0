PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -c constraints.txt
LINKS := $(addprefix build/typing/prefect_srgm/,cli data_contracts flows tasks __init__.py __init__.pyi)
# The tests start many processes, and each would compile everything anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-slow test-long test-redmine test-gitea test-minio test-old-prefect test-github-schema test-lowest test-newest lint types docs lock chromium schema screenshot

demo: .venv/.product
	$(BIN)/srgm demo

test: .venv/.tools chromium
	$(BIN)/pytest -n 2 -m "not slow and not redmine and not gitea"

test-slow: .venv/.tools chromium
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder -m "slow and not long"

test-long: .venv/.tools chromium
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder -m long

test-redmine: .venv/.tools
	tests/redmine/with-redmine.sh $(BIN)/pytest -m redmine tests/redmine

# Takes the Gitea that GITEA names, or else installs conda-forge's.
GITEA ?= build/gitea/bin/gitea
test-gitea: .venv/.tools $(GITEA)
	SRGM_GITEA=$(GITEA) $(BIN)/pytest -m gitea tests/gitea

build/gitea/bin/gitea:
	micromamba create --quiet --yes --prefix $(CURDIR)/build/gitea --channel conda-forge gitea

# Takes the MinIO that MINIO names, or else installs conda-forge's.
MINIO ?= build/minio/bin/minio
test-minio: .venv/.tools $(MINIO)
	SRGM_MINIO=$(MINIO) $(BIN)/pytest tests/minio

build/minio/bin/minio:
	micromamba create --quiet --yes --prefix $(CURDIR)/build/minio --channel conda-forge minio-server

test-old-prefect: .venv/.tools build/old-prefect/bin/prefect
	SRGM_OLD_PREFECT=build/old-prefect/bin/prefect $(BIN)/pytest tests/cli/test_old_server.py

# It does not declare importlib-metadata, and does not start with a newer FastAPI.
build/old-prefect/bin/prefect: | $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/old-prefect
	$(BIN)/uv pip install --quiet --python build/old-prefect prefect==3.4.25 importlib-metadata "fastapi<0.120"

# Checks the GraphQL query against GitHub's published schema, which comes from npm.
test-github-schema: .venv/.tools
	npm install --silent --no-save --ignore-scripts --prefix build/github @octokit/graphql-schema@16.0.0
	SRGM_GITHUB_SCHEMA=build/github/node_modules/@octokit/graphql-schema/schema.graphql \
		$(BIN)/pytest tests/srgm/sources -k published_schema

# The tools are installed second and under the bounds, since some of them would raise a floor.
test-lowest: RESOLUTION = lowest-direct
test-newest: RESOLUTION = highest
test-lowest test-newest: test-%: chromium
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/$*
	$(BIN)/uv pip install --quiet --python build/$* --compile-bytecode --resolution $(RESOLUTION) -e ".[dask,plot,s3]"
	$(BIN)/uv pip freeze --quiet --python build/$* --exclude-editable > build/$*/bounds.txt
	$(BIN)/uv pip install --quiet --python build/$* -c build/$*/bounds.txt --group dev
	grep -E '^(prefect|great-expectations|pandas|numpy|scipy|pyarrow)==' build/$*/bounds.txt
	build/$*/bin/pytest -n 2 -m "not slow and not redmine and not gitea"
	build/$*/bin/pytest -n 2 --dist loadfile --no-loadscope-reorder -m slow tests/cli tests/flows tests/tasks
	cd build/$* && bin/srgm demo

chromium: .venv/.tools
	$(BIN)/python -m tests.chromium

schema: .venv/.product
	$(BIN)/python -c "import json, srgm.report; print(json.dumps(srgm.report.json_schema(), indent=2))" \
		> docs/assessment.schema.json

screenshot: chromium
	$(BIN)/python -m docs.images.screenshot
	$(BIN)/python -m docs.images.night

lint: .venv/.tools $(LINKS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PYTHONPATH=build/typing $(BIN)/lint-imports --no-cache --no-logo

types: .venv/.tools $(LINKS)
	$(BIN)/mypy -p srgm -p prefect_srgm

# mypy, import-linter and editors do not follow the package mapping in pyproject.toml, but they follow links.
$(LINKS):
	@mkdir -p $(@D)
	@ln -sfn ../../../$(@F:__init__%=plugin/__init__%) $@

docs: .venv/.tools
	$(BIN)/mkdocs build

lock: $(BIN)/uv
	$(BIN)/uv pip compile --quiet --universal --no-header --no-annotate --python-version 3.11 \
		--all-extras --group dev --group benchmarks pyproject.toml -o constraints.txt

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check uv==0.13.15

.venv/.product: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) -e .
	@touch $@

.venv/.tools: .venv/.product
	$(INSTALL) -e ".[dask,plot,s3]" --group dev
	@touch $@
