PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
LOWEST ?= build/lowest

.PHONY: install demo test lint windows-wheels lowest

install: $(READY)

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@

demo: $(READY)
	$(BIN)/qsrr demo

test: $(READY)
	$(BIN)/python -m compileall -q qsrr
	$(BIN)/pytest -q --numprocesses 2 --dist worksteal -rsfE

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/lint-imports

# Users on Windows have no compiler, so every dependency needs a wheel there.
windows-wheels: $(READY)
	set -e; for python in 3.11 3.12 3.13 3.14; do for versions in highest lowest-direct; do \
		echo "Python $$python, $$versions"; \
		$(BIN)/uv pip compile --quiet pyproject.toml --extra chemicals --extra dask \
			--python-platform windows --python-version $$python --resolution $$versions \
			--only-binary :all: > /dev/null; \
	done; done

# The demo on the oldest versions that pyproject.toml allows. PyTorch makes it 7 GB on Linux.
lowest: $(READY)
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python "$(LOWEST)"
	$(BIN)/uv pip install --quiet --python "$(LOWEST)" --resolution lowest-direct \
		--only-binary :all: --requirement pyproject.toml
	$(BIN)/uv pip install --quiet --python "$(LOWEST)" --no-deps --reinstall .
	cd "$(LOWEST)" && unset MLFLOW_TRACKING_URI PYTHONPATH \
		&& bin/qsrr demo --no-cache --json > demo.json \
		&& run=$$(bin/python -c "import json; print(json.load(open('demo.json'))['run_id'])") \
		&& bin/qsrr predict runs:/$$run/model "OCC(O)CO" --at 10
