#include "clients/cli/work/result.h"

#include "clients/cli/constraints.h"
#include "clients/cli/memory.h"
#include "clients/cli/print/objective.h"
#include "clients/cli/print/text.h"
#include "clients/cli/readings.h"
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

// It is not the end of a name, such as broken_constraints.
static char *find_mark(char *line) {
    char *mark = strstr(line, constraints_mark);
    while (mark && mark > line && (isalpha((unsigned char)mark[-1]) || strchr("_-", mark[-1]))) {
        mark = strstr(mark + 1, constraints_mark);
    }
    return mark;
}

// These three return what is wrong with the line, which the caller frees, or NULL.
static char *read_value(const char *text, struct result *result) {
    return read_finite(text, &result->value) ? NULL : must_format("is not a finite number");
}

static char *read_objectives(const char *text, const json_t *spec, struct result *result) {
    json_t *readings = readings_parse(text);
    result->objectives = readings_in_order(spec, readings);
    json_decref(readings);
    if (!result->objectives) {
        char *expected = readings_expected(spec);
        char *flaw = must_format("is not %s", expected);
        free(expected);
        return flaw;
    }
    return readings_are_all_missing(result->objectives) ? must_format("has no finite number")
                                                        : NULL;
}

// The line is the value or the objectives' readings, and then perhaps constraints=...
static char *read_line(const struct last_line *line, const json_t *spec, struct result *result) {
    char *copy = must_format("%s", line->is_cut ? "" : line->text);
    char *mark = find_mark(copy);
    if (mark) {
        *mark = '\0';
    }
    char *flaw = objectives_are_several(spec) ? read_objectives(copy, spec, result)
                                              : read_value(copy, result);
    if (!flaw && mark && !read_constraints(mark + strlen(constraints_mark), result)) {
        flaw = must_format("has a constraint that is not a finite number");
    }
    free(copy);
    return flaw;
}

// NULL if there is a value. Otherwise the caller frees it.
static char *find_failure(const struct program *program, const json_t *spec,
                          struct result *result) {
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
    char *flaw = read_line(line, spec, result);
    if (!flaw) {
        return NULL;
    }
    char *failure = must_format("The last line of output %s: %.*s%s", flaw, QUOTED_BYTES,
                                line->text, line->length > QUOTED_BYTES ? "..." : "");
    free(flaw);
    return failure;
}

struct result result_of(const struct program *program, const json_t *spec) {
    if (program->fate == PROGRAM_CANCELLED) {
        return (struct result){.status = RESULT_SKIPPED};
    }
    struct result result = {.status = RESULT_COMPLETED};
    char *failure = find_failure(program, spec, &result);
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
    json_decref(result->objectives);
    json_decref(result->constraints);
    free(result->note);
    *result = (struct result){0};
}
