PYTHON ?= python3
STOCK ?= ess
BIN := .venv/bin
READY := .venv/.installed
TOOLS := .venv/.tools
PYTEST := $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

.PHONY: book test test-science test-slow lint docs messages constraints

# With -m, Python runs this clone as it now is, and not the installed copy.
book: $(READY)
	$(BIN)/python -m shrimp build "$(STOCK)" $(foreach year,$(YEAR),--year $(year))

test: $(TOOLS)
	$(PYTEST) -m "not slow"

test-science: $(TOOLS)
	$(PYTEST) -m "not slow" tests/science

test-slow: $(TOOLS)
	$(PYTEST) -m slow

lint: $(TOOLS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

docs: $(TOOLS)
	$(BIN)/python docs/stock_folder.py > docs/stock-folder.md
	$(BIN)/python docs/python_reference.py > book/python_reference.md

messages: $(TOOLS)
	$(BIN)/python -m shrimp_book.publish.catalogues

# Needs uv. The pins hold for every platform.
constraints:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet -o constraints.txt

$(READY): pyproject.toml constraints.txt shrimp/version.py
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt .
	touch $@

# Editable, because tests start Python in other folders.
$(TOOLS): $(READY)
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev]"
	touch $@
