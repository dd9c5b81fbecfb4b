# The web page's files are compiled into the daemon. A new one is picked up by its ending.

WEB_ENDINGS := %.html %.js %.css %.svg %.LICENSE
WEB_FILES := $(sort $(filter $(WEB_ENDINGS),$(shell find server/web -type f -not -name types.js)))
WEB_OBJECT := $(call objects,server/web/assets.c)

# A folder's time changes when a file in it is removed.
$(WEB_OBJECT): $(WEB_FILES) $(sort $(dir $(WEB_FILES)))
$(WEB_OBJECT): COMMON_FLAGS += -DWEB_FILES='"$(shell echo $(WEB_FILES:server/web/%=%) | tr ' ' ,)"'
