// One line per message on standard error, from any thread.
#pragma once

#include "core/base/fault.h"

void log_line(const char *level, const char *format, ...) PRINTF_LIKE(2);

#define LOG_INFO(...) log_line("info", __VA_ARGS__)
#define LOG_WARNING(...) log_line("warning", __VA_ARGS__)
#define LOG_ERROR(...) log_line("error", __VA_ARGS__)
