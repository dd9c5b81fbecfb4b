#include "clients/cli/work/result.h"

#include "clients/cli/constraints.h"
#include "clients/cli/memory.h"
#include "clients/cli/print/text.h"
#include "server/api/codec/number.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { QUOTED_BYTES = 120 };

const char *const result_status_names[RESULT_STATUS_COUNT] = {"completed", "failed", "skipped"};

static const char constraints_mark[] = "constraints=";

static bool read_finite(const char *text, double *value) {
    return number_parse(text, value) && isfinite(*value);
}

static bool read_constraints(const char *text, struct result *result) {
    result->constraints = constraints_parse(text);
    return result->constraints && constraints_are_finite(result->constraints);
}

// The line is VALUE, or VALUE constraints=... Returns what is wrong with it, or NULL.
static const char *read_line(const struct last_line *line, struct result *result) {
    char *copy = must_format("%s", line->text);
    char *mark = strstr(copy, constraints_mark);
    if (mark) {
        *mark = '\0';
    }
    const char *flaw = NULL;
    if (line->is_cut || !read_finite(copy, &result->value)) {
        flaw = "is not a finite number";
    } else if (mark && !read_constraints(mark + strlen(constraints_mark), result)) {
        flaw = "has a constraint that is not a finite number";
    }
    free(copy);
    return flaw;
}

// NULL if there is a value. Otherwise the caller frees it.
static char *find_failure(const struct program *program, struct result *result) {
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
    const char *flaw = read_line(line, result);
    if (flaw) {
        return must_format("The last line of output %s: %.*s%s", flaw, QUOTED_BYTES, line->text,
                           line->length > QUOTED_BYTES ? "..." : "");
    }
    return NULL;
}

struct result result_of(const struct program *program) {
    if (program->fate == PROGRAM_CANCELLED) {
        return (struct result){.status = RESULT_SKIPPED};
    }
    struct result result = {.status = RESULT_COMPLETED};
    char *failure = find_failure(program, &result);
    if (!failure) {
        return result;
    }
    result_free(&result);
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

void result_free(struct result *result) {
    json_decref(result->constraints);
    free(result->note);
    *result = (struct result){0};
}
