# The web page's files are compiled into the daemon.

WEB_FILES := $(shell find server/web -type f -not -name '*.[ch]')

$(call objects,server/web/assets.c): $(WEB_FILES)
