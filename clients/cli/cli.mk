# The command-line client. It shares the daemon's JSON writer, so both print numbers alike.

CLI_SHARED := core/base/buffer.c server/support/clock.c server/support/entropy.c \
	$(addprefix server/api/codec/,emit.c number_format.cc number_parse.c)

all: $(BUILD)/cmaes

$(BUILD)/cmaes: $(call objects,$(call sources,clients/cli) $(CLI_SHARED))
	@echo "  LINK $@"
	@$(LINK) -lcurl -ljansson -lutf8proc -lm
