#include "clients/cli/work/result.h"

#include "clients/cli/constraints.h"
#include "clients/cli/files.h"
#include "clients/cli/memory.h"
#include "clients/cli/numeral.h"
#include "clients/cli/print/objective.h"
#include "clients/cli/print/text.h"
#include "clients/cli/readings.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { QUOTED_BYTES = 120, LARGEST_VALUE_FILE = 1 << 30 };

const char *const result_status_names[RESULT_STATUS_COUNT] = {"completed", "failed", "skipped"};

static const char constraints_mark[] = "constraints=";
static const char metrics_mark[] = "metrics=";

static bool read_finite(const char *text, double *value) {
    return numeral_parse(text, value) && isfinite(*value);
}

static bool read_constraints(const char *text, struct result *result) {
    result->constraints = constraints_parse(text);
    return result->constraints && constraints_are_finite(result->constraints);
}

// It is not the end of a name, such as broken_constraints.
static char *find_mark(char *line, const char *word) {
    char *mark = strstr(line, word);
    while (mark && mark > line && (isalpha((unsigned char)mark[-1]) || strchr("_-", mark[-1]))) {
        mark = strstr(mark + 1, word);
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

// One that is not finite is left out: a metric is no reason to fail a trial.
static bool read_metrics(const char *text, struct result *result) {
    json_t *metrics = constraints_parse(text);
    const char *name;
    json_t *reading;
    json_object_foreach(metrics, name, reading) {
        if (json_is_number(reading)) {
            json_object_set(result->metrics, name, reading);
        }
    }
    bool ok = json_is_object(metrics);
    json_decref(metrics);
    return ok;
}

// The line is the value or the objectives' readings, and then perhaps constraints=... and
// metrics=...
static char *read_line(const struct last_line *line, const json_t *spec, struct result *result) {
    char *copy = must_format("%s", line->is_cut ? "" : line->text);
    char *mark = find_mark(copy, constraints_mark);
    char *metrics = find_mark(copy, metrics_mark);
    if (metrics) {
        *metrics = '\0';
    }
    if (mark) {
        *mark = '\0';
    }
    char *flaw = objectives_are_several(spec) ? read_objectives(copy, spec, result)
                                              : read_value(copy, result);
    if (!flaw && mark && !read_constraints(mark + strlen(constraints_mark), result)) {
        flaw = must_format("has a constraint that is not a finite number");
    }
    if (!flaw && metrics && !read_metrics(metrics + strlen(metrics_mark), result)) {
        flaw = must_format("has metrics that are not NAME=NUMBER,...");
    }
    free(copy);
    return flaw;
}

// From here on, functions return why the trial fails, which the caller frees, or NULL.
static char *read_last_line(const struct last_line *line, const char *place, const json_t *spec,
                            struct result *result) {
    char *flaw = read_line(line, spec, result);
    if (!flaw) {
        return NULL;
    }
    char *failure = must_format("The last line of %s %s: %.*s%s", place, flaw, QUOTED_BYTES,
                                line->text, line->length > QUOTED_BYTES ? "..." : "");
    free(flaw);
    return failure;
}

static char *read_match(const struct pattern *pattern, struct buffer *text, const char *place,
                        double *number) {
    char *match = pattern_find(pattern, text);
    char *failure = NULL;
    if (!match) {
        failure = must_format("Nothing in %s matches \"%s\".", place, pattern->text);
    } else if (!read_finite(match, number)) {
        failure = must_format("In %s, \"%s\" finds no finite number but: %.*s", place,
                              pattern->text, QUOTED_BYTES, match);
    }
    free(match);
    return failure;
}

static void add_number(json_t **list, double number) {
    *list = *list ? *list : must(json_array());
    json_array_append_new(*list, must(json_real(number)));
}

static char *read_patterns(const struct recipe *recipe, struct buffer *text, const char *place,
                           const json_t *spec, struct result *result) {
    bool are_several = objectives_are_several(spec);
    size_t objectives = are_several ? json_array_size(json_object_get(spec, "objectives")) : 1;
    size_t taken = 0;
    for (size_t i = 0; i < recipe->pattern_count; i++) {
        const struct pattern *pattern = &recipe->patterns[i];
        double number = NAN;
        char *failure = read_match(pattern, text, place, &number);
        if (pattern->metric) {
            if (!failure) {
                json_object_set_new(result->metrics, pattern->metric, json_real(number));
            }
            free(failure);
        } else if (failure) {
            return failure;
        } else if (taken++ >= objectives) {
            add_number(&result->constraints, number);
        } else if (are_several) {
            add_number(&result->objectives, number);
        } else {
            result->value = number;
        }
    }
    return NULL;
}

static char *read_text(const struct recipe *recipe, struct buffer *text,
                       const struct last_line *line, const json_t *spec, struct result *result) {
    const char *place = recipe->value_file ? recipe->value_file : "output";
    if (recipe->pattern_count == recipe->metric_count) {
        char *failure = line->length > 0     ? read_last_line(line, place, spec, result)
                        : recipe->value_file ? must_format("%s is blank.", place)
                                             : must_format("Printed no value.");
        if (failure) {
            return failure;
        }
    }
    pattern_prepare_text(text);
    return read_patterns(recipe, text, place, spec, result);
}

static char *read_file(const struct program *program, const json_t *spec, struct result *result) {
    const char *name = program->recipe->value_file;
    char *path = must_format("%s/%s", program->folder, name);
    struct buffer text = {0};
    struct last_line line = {0};
    int error = file_read(path, LARGEST_VALUE_FILE, &text);
    capture_line(&line, must_text(&text), text.size);
    char *failure = error ? must_format("Cannot read %s: %s.", name, strerror(error))
                          : read_text(program->recipe, &text, &line, spec, result);
    buffer_free(&text);
    free(path);
    return failure;
}

static char *find_failure(struct program *program, const json_t *spec, struct result *result) {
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
    return program->recipe->value_file
               ? read_file(program, spec, result)
               : read_text(program->recipe, &program->transcript, &program->output, spec, result);
}

struct result result_of(struct program *program, const json_t *spec) {
    if (program->fate == PROGRAM_CANCELLED) {
        return (struct result){.status = RESULT_SKIPPED};
    }
    struct result result = {.status = RESULT_COMPLETED, .metrics = must(json_object())};
    char *failure = find_failure(program, spec, &result);
    if (!failure) {
        return result;
    }
    result_free(&result);
    if (program->folder) {
        char *reason = failure;
        failure = must_format("%s (Its files are kept in %s/%s.)", reason,
                              program->recipe->start_folder, program->folder);
        free(reason);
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

void result_free(struct result *result) {
    json_decref(result->objectives);
    json_decref(result->constraints);
    json_decref(result->metrics);
    free(result->note);
    *result = (struct result){0};
}
