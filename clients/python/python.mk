# The Python package: its types and its wheel.

.PHONY: lint-python wheel

lint: lint-python

lint-python: $(VENV)/requirements-lint.installed
	$(VENV)/bin/mypy --config-file clients/python/pyproject.toml --cache-dir $(BUILD)/mypy \
		clients/python/src/cmaesd tests/clients/test_python_types.py

wheel: $(VENV)/requirements.installed
	$(PYTHON) -m pip wheel --quiet --no-deps --no-build-isolation -w $(BUILD)/dist ./clients/python
