#include "server/api/worksheet/sheet_write.h"

#include "server/api/codec/json_read.h"
#include "server/api/codec/number.h"
#include "server/api/request_limits.h"
#include "server/api/spec/parameter_name.h"
#include "server/api/worksheet/meanings.h"
#include "server/support/clock.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool differs(const char *name, const char *heading) {
    char *key = name ? parameter_name_key(name) : NULL;
    bool is_other = !name || (key && strcmp(key, heading) != 0);
    free(key);
    return is_other;
}

// Some headings are no reserved names, so a parameter or a result that has one keeps it.
static bool is_free_heading(const struct spec *spec, const char *heading) {
    const struct space *space = &spec->space;
    bool is_free = true;
    for (size_t k = 0; is_free && k < meaning_value_count(space); k++) {
        is_free = differs(spec->objectives[k].name, heading);
    }
    for (size_t i = 0; is_free && space->named && i < space->count; i++) {
        is_free = differs(space->parameters[i].name, heading);
    }
    for (size_t i = 0; is_free && space->named_constraints && i < space->measured; i++) {
        is_free = differs(space->named_constraints[i].name, heading);
    }
    return is_free;
}

static bool is_free_for_replicates(const struct spec *spec, size_t objective) {
    char room[MEANING_NAME_SIZE];
    char *key = parameter_name_key(meaning_name(spec, COLUMN_REPLICATES + objective, room));
    bool is_free = key && is_free_heading(spec, key);
    free(key);
    return is_free;
}

struct sheet_layout sheet_lay_out(const struct spec *spec, const struct buffer *metric_names,
                                  bool is_worksheet, bool ranks) {
    const struct space *space = &spec->space;
    struct sheet_layout layout = {
        .metric_names = metric_names,
        .has_history = !is_worksheet,
        .has_rank = !is_worksheet && ranks && is_free_heading(spec, "rank"),
        .has_feasible = !is_worksheet && space->measured > 0 && is_free_heading(spec, "feasible"),
        .has_on_front = !is_worksheet && space->objectives > 0 && is_free_heading(spec, "on_front"),
        .has_repeat_of = !is_worksheet && spec->handles_noise && is_free_heading(spec, "repeat_of"),
    };
    for (size_t k = 0; k < meaning_value_count(space); k++) {
        layout.has_replicates[k] = !is_worksheet && !ranks && is_free_for_replicates(spec, k);
    }
    return layout;
}

static void put_text(struct sheet_sink *sink, const char *text) {
    sink->text(sink, text ? text : "");
}

static void put_number(struct sheet_sink *sink, double value) {
    sink->number(sink, value, NULL);
}

static void put_heading(struct sheet_sink *sink, const char *name) {
    sink->heading(sink, name, NULL, false);
}

static void put_time(struct sheet_sink *sink, int64_t milliseconds) {
    char text[CLOCK_TEXT_SIZE];
    clock_format(milliseconds, text);
    put_text(sink, milliseconds ? text : NULL);
}

static void put_setting(struct sheet_sink *sink, const struct parameter *parameter, double value) {
    if (isnan(value)) {
        put_text(sink, NULL);
        return;
    }
    if (parameter->type == PARAMETER_BOOLEAN) {
        put_text(sink, value != 0 ? "true" : "false");
        return;
    }
    const struct choice *choice = parameter->choices ? &parameter->choices[(size_t)value] : NULL;
    if (choice && (choice->is_text || !number_parse(choice->label, &value))) {
        put_text(sink, choice->label);
    } else {
        sink->number(sink, value, parameter);
    }
}

// The first after NULL, and NULL after the last.
static const char *next_metric(const struct sheet_layout *layout, const char *name) {
    const struct buffer *names = layout->metric_names;
    size_t at = name ? (size_t)(name - names->data) + strlen(name) + 1 : 0;
    return at < names->size ? names->data + at : NULL;
}

void sheet_write_header(struct sheet_sink *sink, const struct sheet_layout *layout,
                        const struct spec *spec) {
    const struct space *space = &spec->space;
    char heading[LIMIT_LABEL + 16];
    put_heading(sink, "id");
    for (size_t i = 0; i < space->count; i++) {
        const struct parameter *parameter = &space->parameters[i];
        snprintf(heading, sizeof heading, "x[%zu]", i);
        sink->heading(sink, space->named ? parameter->name : heading, parameter->unit, false);
    }
    for (size_t k = 0; k < meaning_value_count(space); k++) {
        const struct objective *objective = &spec->objectives[k];
        sink->heading(sink, objective->name ? objective->name : "value", objective->unit, true);
    }
    for (size_t i = 0; i < space->measured; i++) {
        const struct named_constraint *named =
            space->named_constraints ? &space->named_constraints[i] : NULL;
        snprintf(heading, sizeof heading, "constraints[%zu]", i);
        sink->heading(sink, named ? named->name : heading, named ? named->unit : NULL, true);
    }
    put_heading(sink, "status");
    put_heading(sink, "note");
    for (const char *name = NULL; (name = next_metric(layout, name));) {
        snprintf(heading, sizeof heading, "metrics.%s", name);
        put_heading(sink, heading);
    }
    for (size_t k = 0; k < meaning_value_count(space); k++) {
        char room[MEANING_NAME_SIZE];
        if (layout->has_replicates[k]) {
            put_heading(sink, meaning_name(spec, COLUMN_REPLICATES + k, room));
        }
    }
    if (layout->has_rank) {
        put_heading(sink, "rank");
    }
    if (layout->has_feasible) {
        put_heading(sink, "feasible");
    }
    if (layout->has_on_front) {
        put_heading(sink, "on_front");
    }
    if (layout->has_repeat_of) {
        put_heading(sink, "repeat_of");
    }
    static const char *const history[] = {"generation", "worker", "asked_at", "told_at"};
    for (size_t i = 0; layout->has_history && i < sizeof history / sizeof *history; i++) {
        put_heading(sink, history[i]);
    }
    sink->end_row(sink);
}

static bool parse(const char *text, json_t **json, struct fault *fault) {
    struct fault cause;
    *json = text ? json_read_own(text, strlen(text), &cause) : NULL;
    return !text || *json || FAIL_DAMAGED(fault, "A trial's stored readings do not read back.");
}

static void put_metrics(struct sheet_sink *sink, const struct sheet_layout *layout,
                        const json_t *metrics) {
    for (const char *name = NULL; (name = next_metric(layout, name));) {
        const json_t *value = json_object_get(metrics, name);
        if (json_is_number(value)) {
            put_number(sink, json_number_value(value));
        } else if (json_is_boolean(value)) {
            put_text(sink, json_is_true(value) ? "true" : "false");
        } else {
            put_text(sink, json_string_value(value));
        }
    }
}

// In brackets, so that no spreadsheet takes them for a date or a formula.
static bool put_replicates(struct sheet_sink *sink, const json_t *values) {
    if (json_array_size(values) == 0) {
        put_text(sink, NULL);
        return true;
    }
    struct buffer list = {0};
    for (size_t i = 0; i < json_array_size(values); i++) {
        const json_t *value = json_array_get(values, i);
        char text[NUMBER_TEXT_SIZE] = "NA";
        if (json_is_number(value)) {
            number_format(json_number_value(value), text);
        }
        buffer_append_text(&list, i ? " " : "[");
        buffer_append_text(&list, text);
    }
    buffer_append_byte(&list, ']');
    bool ok = buffer_terminate(&list);
    sink->numbers(sink, ok ? list.data : "");
    buffer_free(&list);
    return ok;
}

static int compare_with_member(const void *id, const void *member) {
    uint64_t wanted = *(const uint64_t *)id;
    uint64_t found = ((const struct front_member *)member)->id;
    return (wanted > found) - (wanted < found);
}

static void put_on_front(struct sheet_sink *sink, const struct front_listing *front,
                         const struct trial *trial) {
    if (!front || trial->status != TRIAL_COMPLETED) {
        put_text(sink, NULL);
        return;
    }
    bool is_member = front->count > 0 && bsearch(&trial->id, front->members, front->count,
                                                 sizeof *front->members, compare_with_member);
    put_text(sink, is_member ? "true" : "false");
}

bool sheet_write_row(struct sheet_sink *sink, const struct sheet_layout *layout,
                     const struct spec *spec, const struct trial_record *record,
                     const struct front_listing *front, struct fault *fault) {
    const struct space *space = &spec->space;
    const struct trial *trial = record->trial;
    json_t *metrics = NULL;
    json_t *replicates = NULL;
    bool ok = parse(record->remarks.metrics, &metrics, fault) &&
              parse(record->remarks.replicates, &replicates, fault);
    put_number(sink, (double)trial->id);
    for (size_t i = 0; i < space->count; i++) {
        put_setting(sink, &space->parameters[i], trial->point[i]);
    }
    bool completed = trial->status == TRIAL_COMPLETED;
    if (space->objectives == 0) {
        put_number(sink, record->is_rank ? NAN : trial->value);
    }
    for (size_t k = 0; k < space->objectives; k++) {
        put_number(sink, completed ? trial_objectives(trial, space)[k] : NAN);
    }
    for (size_t i = 0; i < space->measured; i++) {
        put_number(sink, completed ? trial->readings[i] : NAN);
    }
    put_text(sink, trial_status_names[trial->status]);
    put_text(sink, record->remarks.note);
    put_metrics(sink, layout, metrics);
    for (size_t k = 0; k < meaning_value_count(space); k++) {
        const json_t *own = space->objectives > 0
                                ? json_object_get(replicates, spec->objectives[k].name)
                                : replicates;
        ok = (!layout->has_replicates[k] || put_replicates(sink, own) || FAIL_NO_MEMORY(fault)) &&
             ok;
    }
    if (layout->has_rank) {
        put_number(sink, trial->value);
    }
    if (layout->has_feasible) {
        const char *verdict = trial_is_feasible(trial, space) ? "true" : "false";
        put_text(sink, completed ? verdict : NULL);
    }
    if (layout->has_on_front) {
        put_on_front(sink, front, trial);
    }
    if (layout->has_repeat_of) {
        put_number(sink, trial->repeat_of ? (double)trial->repeat_of : NAN);
    }
    if (layout->has_history) {
        put_number(sink, (double)trial->generation);
        put_text(sink, record->worker);
        put_time(sink, trial_is_unasked(trial) ? 0 : record->asked_at);
        put_time(sink, record->told_at);
    }
    sink->end_row(sink);
    json_decref(metrics);
    json_decref(replicates);
    return ok;
}
