#include "clients/cli/work/result.h"

#include "clients/cli/memory.h"
#include "clients/cli/print/text.h"
#include "server/api/codec/number.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { QUOTED_BYTES = 120 };

const char *const result_status_names[RESULT_STATUS_COUNT] = {"completed", "failed", "skipped"};

// NULL if there is a value. Otherwise the caller frees it.
static char *find_failure(const struct program *program, double *value) {
    const struct last_line *line = &program->output;
    if (program->fate == PROGRAM_TIMED_OUT) {
        return must_format("Killed at the timeout of %g s.", (double)program->timeout / 1000);
    }
    if (program->signal) {
        return must_format("Killed by signal %d (%s).", program->signal,
                           strsignal(program->signal));
    }
    if (program->exit_status) {
        return must_format("Exited with status %d.", program->exit_status);
    }
    if (line->length == 0) {
        return must_format("Printed no value.");
    }
    if (line->is_cut || !number_parse(line->text, value) || !isfinite(*value)) {
        return must_format("The last line of output is not a finite number: %.*s%s", QUOTED_BYTES,
                           line->text, line->length > QUOTED_BYTES ? "..." : "");
    }
    return NULL;
}

struct result result_of(const struct program *program) {
    if (program->fate == PROGRAM_CANCELLED) {
        return (struct result){.status = RESULT_SKIPPED};
    }
    double value = 0;
    char *failure = find_failure(program, &value);
    if (!failure) {
        return (struct result){.status = RESULT_COMPLETED, .value = value};
    }
    struct buffer note = {0};
    text_append_tail(&note, failure, strlen(failure), LIMIT_NOTE);
    free(failure);
    const struct tail *errors = &program->errors;
    size_t size = errors->size;
    while (size > 0 && isspace((unsigned char)errors->bytes[size - 1])) {
        size--;
    }
    if (size > 0) {
        buffer_append_byte(&note, '\n');
        text_append_tail(&note, errors->bytes, size, LIMIT_NOTE - note.size);
    }
    return (struct result){.status = RESULT_FAILED, .note = must_text(&note)};
}
