#include "clients/cli/print/console.h"

#include "clients/cli/memory.h"
#include "clients/cli/print/text.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define ERASE_REST_OF_LINE "\x1b[K"

static bool shows_progress;

// In one write, so that workers that share a log do not mix their lines.
static void write_line(const char *before, const char *text, size_t most, const char *after) {
    struct buffer line = {0};
    buffer_append_text(&line, before);
    text_append_visible(&line, text, most);
    buffer_append_text(&line, after);
    fputs(must_text(&line), stderr);
    buffer_free(&line);
}

void console_say(const char *format, ...) {
    char *text;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    console_clear_progress();
    write_line("cmaes: ", must(length < 0 ? NULL : text), SIZE_MAX, "\n");
    free(text);
}

bool console_is_terminal(void) {
    const char *kind = getenv("TERM");
    return isatty(STDERR_FILENO) && !(kind && strcmp(kind, "dumb") == 0);
}

void console_show_progress(const char *text) {
    struct winsize size;
    bool is_known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
    // A line that wrapped could not be drawn over.
    write_line("\r", text, (is_known ? size.ws_col : 80U) - 1, ERASE_REST_OF_LINE);
    shows_progress = true;
}

void console_clear_progress(void) {
    if (shows_progress) {
        fputs("\r" ERASE_REST_OF_LINE, stderr);
    }
    shows_progress = false;
}
