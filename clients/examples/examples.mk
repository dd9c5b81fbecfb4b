# Lint and types for all the JavaScript in the repository. The tools live under build/.

JS_TOOLS := $(BUILD)/js-lint
JS_TREE := $(JS_TOOLS)/tree
JS_BIN := $(abspath $(JS_TOOLS))/node_modules/.bin
JS_FILES = $(call tracked,\( -name '*.js' -o -name '*.mjs' \))

.PHONY: lint-js
lint: lint-js

$(JS_TOOLS)/installed: .js-lint/package.json .js-lint/package-lock.json
	@$(DEPENDENCIES) install lint
	@echo "Installing the JavaScript linters into $(@D)"
	@mkdir -p $(@D)
	@cp $^ $(@D)
	@cd $(@D) && npm ci --ignore-scripts --no-audit --no-fund --loglevel=error
	@touch $@

# The tools work on a copy. There they find their packages, and vendored files can be marked as
# not to be checked: tsc would otherwise check whatever our own files import.
lint-js: $(JS_TOOLS)/installed
	@rm -rf $(JS_TREE)
	@mkdir -p $(JS_TREE)
	@cp .js-lint/eslint.config.mjs .js-lint/tsconfig.*.json $(JS_TREE)
	@cp -R --parents $(JS_FILES) $(wildcard server/web/vendor) $(JS_TREE)
	@find $(JS_TREE) -path '*/server/web/vendor/*' -name '*js' -type f -exec sed -i '1i // @ts-nocheck' {} +
	@echo eslint
	@cd $(JS_TREE) && $(JS_BIN)/eslint --max-warnings 0 .
	@echo tsc
	@cd $(JS_TREE) && $(JS_BIN)/tsc -p tsconfig.node.json
	@$(if $(filter server/web/%,$(JS_FILES)),cd $(JS_TREE) && $(JS_BIN)/tsc -p tsconfig.browser.json)
