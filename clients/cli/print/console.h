// Standard error: messages, and on a terminal one line of progress below them.
#pragma once

#include "core/base/fault.h"

// One line, "cmaes: ...". Any text is safe to pass.
void console_say(const char *format, ...) PRINTF_LIKE(1);
#define COMPLAIN(...) (console_say(__VA_ARGS__), false)

bool console_is_terminal(void);
// Draws over the last progress. For a terminal only.
void console_show_progress(const char *text);
void console_clear_progress(void);
