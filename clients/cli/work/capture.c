#include "clients/cli/work/capture.h"

#include <string.h>
#include <sys/param.h>

void capture_line(struct last_line *line, const char *bytes, size_t size) {
    for (size_t i = 0; i < size; i++) {
        char byte = bytes[i];
        bool is_space = byte == ' ' || byte == '\t';
        // A progress bar ends its lines with a carriage return alone.
        if (byte == '\n' || byte == '\r' || (is_space && !line->is_open)) {
            line->is_open = false;
            continue;
        }
        if (!line->is_open) {
            line->is_open = true;
            line->is_cut = false;
            line->length = 0;
        }
        if (line->length + 1 < sizeof line->text) {
            // A NUL would hide the rest of the line, and could leave a number.
            line->text[line->length++] = (char)(byte ? byte : '?');
        } else {
            line->is_cut |= !is_space;
        }
    }
    line->text[line->length] = '\0';
}

void capture_tail(struct tail *tail, const char *bytes, size_t size) {
    size_t added = MIN(size, sizeof tail->bytes);
    size_t kept = MIN(tail->size, sizeof tail->bytes - added);
    memmove(tail->bytes, tail->bytes + tail->size - kept, kept);
    memcpy(tail->bytes + kept, bytes + size - added, added);
    tail->size = kept + added;
}
