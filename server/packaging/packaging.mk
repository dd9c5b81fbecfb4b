# make install and make deb.

PREFIX ?= /usr/local
PROGRAMS := $(BUILD)/cmaesd $(BUILD)/cmaes
DEB_DIR ?= $(BUILD)/dist
INSTALLED = $(DESTDIR)$(PREFIX)

.PHONY: install deb

install: $(PROGRAMS)
	install -D -t "$(INSTALLED)/bin" $(PROGRAMS)
	install -D -m 644 -t "$(INSTALLED)/share/man/man1" clients/cli/cmaes.1
	install -D -m 644 -t "$(INSTALLED)/share/man/man8" server/packaging/cmaesd.8
	install -D -m 644 -t "$(INSTALLED)/share/doc/cmaesd" README.md
	install -D -m 644 -t "$(INSTALLED)/share/doc/cmaesd/docs" docs/*.md docs/*.png
	install -D -m 644 -t "$(INSTALLED)/share/doc/cmaesd/clients/examples" \
		$(filter-out %.mk,$(wildcard clients/examples/*.*))
	install -D -m 644 -t "$(INSTALLED)/share/doc/cmaesd/server/packaging" server/packaging/haproxy.cfg
	install -D -m 644 server/packaging/cmaesd.sysusers "$(INSTALLED)/lib/sysusers.d/cmaesd.conf"
	install -D -m 644 server/packaging/cmaesd.service.in "$(INSTALLED)/lib/systemd/system/cmaesd.service"
	sed -i 's|@BINDIR@|$(PREFIX)/bin|' "$(INSTALLED)/lib/systemd/system/cmaesd.service"

deb: $(PROGRAMS)
	@$(DEPENDENCIES) install deb
	@set -e; work=$$(mktemp -d); trap 'rm -rf "$$work"' EXIT; \
		$(MAKE) -s $(addprefix -o ,$(PROGRAMS)) install PREFIX=/usr DESTDIR="$$work/debian/cmaesd"; \
		server/packaging/debian/build.sh "$$work" "$(DEB_DIR)"
