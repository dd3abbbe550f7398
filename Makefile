PYTHON ?= python3
BIN = .venv/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e

.PHONY: demo test lint bench

demo: .venv/.base
	@mkdir -p out
	$(BIN)/scp plan scenarios/helsinki.json -o out/helsinki.plan.json \
		--plot out/helsinki.png --plot out/helsinki.html

test: .venv/.dev
	$(BIN)/python -m pytest -n auto

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# make bench NETWORK=city.graphml runs on your own network; ARGS=--quick uses small sizes.
bench: .venv/.bench
	$(BIN)/python -m benchmarks $(if $(NETWORK),--network "$(NETWORK)") $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/.dev .venv/.bench: .venv/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[$*]"
	touch $@
