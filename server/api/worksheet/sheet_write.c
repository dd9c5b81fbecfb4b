#include "server/api/worksheet/sheet_write.h"

#include "server/api/codec/json_read.h"
#include "server/api/codec/number.h"
#include "server/api/request_limits.h"
#include "server/api/spec/parameter_name.h"
#include "server/api/worksheet/cell.h"
#include "server/support/clock.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Some headings are no reserved names, so a parameter that has one keeps it.
static bool is_free_heading(const struct space *space, const char *heading) {
    bool is_free = true;
    for (size_t i = 0; is_free && space->named && i < space->count; i++) {
        char *key = parameter_name_key(space->parameters[i].name);
        is_free = key && strcmp(key, heading) != 0;
        free(key);
    }
    return is_free;
}

struct sheet_layout sheet_lay_out(const struct spec *spec, const struct buffer *metric_names,
                                  bool semicolon, bool is_worksheet, bool ranks) {
    const struct space *space = &spec->space;
    return (struct sheet_layout){
        .metric_names = metric_names,
        .semicolon = semicolon,
        .has_history = !is_worksheet,
        .has_replicates = !is_worksheet && !ranks && is_free_heading(space, "replicates"),
        .has_rank = !is_worksheet && ranks && is_free_heading(space, "rank"),
        .has_feasible = !is_worksheet && space->measured > 0 && is_free_heading(space, "feasible"),
        .has_repeat_of =
            !is_worksheet && spec->handles_noise && is_free_heading(space, "repeat_of"),
    };
}

struct line {
    struct buffer *out;
    const struct sheet_layout *layout;
    bool started;
};

static void begin_cell(struct line *line) {
    if (line->started) {
        buffer_append_byte(line->out, line->layout->semicolon ? ';' : ',');
    }
    line->started = true;
}

// Either delimiter calls for quotes: a spreadsheet may split at both.
static void put_text(struct line *line, const char *text) {
    begin_cell(line);
    if (!text || !text[0]) {
        return;
    }
    bool quoted = strpbrk(text, ",;\t\"\r\n") || text[0] == ' ' || text[strlen(text) - 1] == ' ';
    buffer_append_text(line->out, quoted ? "\"" : "");
    buffer_append_text(line->out, cell_looks_like_formula(text) ? "'" : "");
    for (; *text; text++) {
        buffer_append(line->out, *text == '"' ? "\"\"" : text, *text == '"' ? 2 : 1);
    }
    buffer_append_text(line->out, quoted ? "\"" : "");
}

static const char *format(const struct line *line, double value, char text[NUMBER_TEXT_SIZE]) {
    if (!isfinite(value)) {
        return "";
    }
    number_format(value, text);
    char *point = strchr(text, '.');
    if (point && line->layout->semicolon) {
        *point = ',';
    }
    return text;
}

static void put_number(struct line *line, double value) {
    char text[NUMBER_TEXT_SIZE];
    begin_cell(line);
    buffer_append_text(line->out, format(line, value, text));
}

static void put_time(struct line *line, int64_t milliseconds) {
    char text[CLOCK_TEXT_SIZE];
    clock_format(milliseconds, text);
    put_text(line, milliseconds ? text : NULL);
}

static void put_setting(struct line *line, const struct parameter *parameter, double value) {
    if (isnan(value)) {
        put_text(line, NULL);
        return;
    }
    if (parameter->type == PARAMETER_BOOLEAN) {
        put_text(line, value != 0 ? "true" : "false");
        return;
    }
    const struct choice *choice = parameter->choices ? &parameter->choices[(size_t)value] : NULL;
    if (choice && (choice->is_text || !number_parse(choice->label, &value))) {
        put_text(line, choice->label);
    } else {
        put_number(line, value);
    }
}

// The first after NULL, and NULL after the last.
static const char *next_metric(const struct sheet_layout *layout, const char *name) {
    const struct buffer *names = layout->metric_names;
    size_t at = name ? (size_t)(name - names->data) + strlen(name) + 1 : 0;
    return at < names->size ? names->data + at : NULL;
}

void sheet_write_header(struct buffer *out, const struct sheet_layout *layout,
                        const struct space *space) {
    struct line line = {out, layout, false};
    char heading[LIMIT_LABEL + 16];
    put_text(&line, "id");
    for (size_t i = 0; i < space->count; i++) {
        snprintf(heading, sizeof heading, "x[%zu]", i);
        put_text(&line, space->named ? space->parameters[i].name : heading);
    }
    put_text(&line, "value");
    for (size_t i = 0; i < space->measured; i++) {
        snprintf(heading, sizeof heading, "constraints[%zu]", i);
        put_text(&line, heading);
    }
    put_text(&line, "status");
    put_text(&line, "note");
    for (const char *name = NULL; (name = next_metric(layout, name));) {
        snprintf(heading, sizeof heading, "metrics.%s", name);
        put_text(&line, heading);
    }
    if (layout->has_replicates || layout->has_rank) {
        put_text(&line, layout->has_rank ? "rank" : "replicates");
    }
    if (layout->has_feasible) {
        put_text(&line, "feasible");
    }
    if (layout->has_repeat_of) {
        put_text(&line, "repeat_of");
    }
    static const char *const history[] = {"generation", "worker", "asked_at", "told_at"};
    for (size_t i = 0; layout->has_history && i < sizeof history / sizeof *history; i++) {
        put_text(&line, history[i]);
    }
    buffer_append_text(out, "\r\n");
}

static bool parse(const char *text, json_t **json, struct fault *fault) {
    struct fault cause;
    *json = text ? json_read_own(text, strlen(text), &cause) : NULL;
    return !text || *json || FAIL_DAMAGED(fault, "A trial's stored readings do not read back.");
}

static void put_metrics(struct line *line, const json_t *metrics) {
    for (const char *name = NULL; (name = next_metric(line->layout, name));) {
        const json_t *value = json_object_get(metrics, name);
        if (json_is_number(value)) {
            put_number(line, json_number_value(value));
        } else if (json_is_boolean(value)) {
            put_text(line, json_is_true(value) ? "true" : "false");
        } else {
            put_text(line, json_string_value(value));
        }
    }
}

// In brackets, so that no spreadsheet takes them for a date or a formula.
static void put_replicates(struct line *line, const json_t *values) {
    char text[NUMBER_TEXT_SIZE];
    begin_cell(line);
    for (size_t i = 0; i < json_array_size(values); i++) {
        const json_t *value = json_array_get(values, i);
        buffer_append_text(line->out, i ? " " : "\"[");
        buffer_append_text(
            line->out, json_is_number(value) ? format(line, json_number_value(value), text) : "NA");
    }
    buffer_append_text(line->out, json_array_size(values) ? "]\"" : "");
}

bool sheet_write_row(struct buffer *out, const struct sheet_layout *layout,
                     const struct space *space, const struct trial_record *record,
                     struct fault *fault) {
    const struct trial *trial = record->trial;
    json_t *metrics = NULL;
    json_t *replicates = NULL;
    bool ok = parse(record->remarks.metrics, &metrics, fault) &&
              parse(record->remarks.replicates, &replicates, fault);
    struct line line = {out, layout, false};
    put_number(&line, (double)trial->id);
    for (size_t i = 0; i < space->count; i++) {
        put_setting(&line, &space->parameters[i], trial->point[i]);
    }
    put_number(&line, record->is_rank ? NAN : trial->value);
    bool completed = trial->status == TRIAL_COMPLETED;
    for (size_t i = 0; i < space->measured; i++) {
        put_number(&line, completed ? trial->constraints[i] : NAN);
    }
    put_text(&line, trial_status_names[trial->status]);
    put_text(&line, record->remarks.note);
    put_metrics(&line, metrics);
    if (layout->has_replicates) {
        put_replicates(&line, replicates);
    } else if (layout->has_rank) {
        put_number(&line, trial->value);
    }
    if (layout->has_feasible) {
        const char *verdict = trial_is_feasible(trial, space) ? "true" : "false";
        put_text(&line, completed ? verdict : NULL);
    }
    if (layout->has_repeat_of) {
        put_number(&line, trial->repeat_of ? (double)trial->repeat_of : NAN);
    }
    if (layout->has_history) {
        put_number(&line, (double)trial->generation);
        put_text(&line, record->worker);
        put_time(&line, trial->draw ? record->asked_at : 0);
        put_time(&line, record->told_at);
    }
    buffer_append_text(out, "\r\n");
    json_decref(metrics);
    json_decref(replicates);
    return ok;
}

void sheet_mark_encoding(struct buffer *out) {
    static const char mark[] = {'\xef', '\xbb', '\xbf'};
    size_t ascii = 0;
    while (ascii < out->size && !(out->data[ascii] & 0x80)) {
        ascii++;
    }
    if (ascii < out->size && buffer_reserve(out, sizeof mark)) {
        memmove(out->data + sizeof mark, out->data, out->size);
        memcpy(out->data, mark, sizeof mark);
        out->size += sizeof mark;
    }
}
