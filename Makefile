PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint bench

# Appendix D of the paper: lotteries earn 1896/126, and no deterministic auction beats 1894/126.
demo: $(VENV)/.installed
	$(BIN)/auc prove examples/appendix-d.auc
	$(BIN)/auc verify examples/appendix-d3.json
	$(BIN)/auc verify examples/appendix-d4.json
	$(BIN)/auc referee > $(VENV)/referee.py
	$(BIN)/python $(VENV)/referee.py examples/appendix-d4.json

test: $(VENV)/.developing
	$(BIN)/python -m pytest -q -n auto

lint: $(VENV)/.developing
	PATH="$(abspath $(BIN)):$$PATH" bash .ci/lint

bench: $(VENV)/.developing
	for part in run designs audits symmetric independent learning continuous; do \
		$(BIN)/python benchmarks/$$part.py || status=1; \
	done; exit $${status:-0}

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/.developing: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@ $(VENV)/.installed
