# The Python package: its types and its wheel.

.PHONY: lint-python wheel

lint: lint-python

lint-python: $(VENV)/requirements-lint.installed
	$(VENV)/bin/mypy --config-file clients/python/pyproject.toml --cache-dir $(BUILD)/mypy \
		clients/python/src/cmaesd tests/clients/test_python_types.py

# The environment holds only pip, which fetches the tools of the build by itself.
wheel:
	@$(DEPENDENCIES) install build python
	@$(SUBMAKE) all
	@test -x $(BUILD)/wheel-venv/bin/pip || python3 -m venv $(BUILD)/wheel-venv
	CMAESD_PROGRAMS=$(abspath $(BUILD)) $(BUILD)/wheel-venv/bin/pip wheel --quiet --no-deps \
		-w $(BUILD)/dist ./clients/python
