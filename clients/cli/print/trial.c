#include "clients/cli/print/trial.h"

#include "clients/cli/document.h"
#include "clients/cli/memory.h"
#include "clients/cli/print/objective.h"

#include <inttypes.h>

enum { LISTED_COORDINATES = 12 };

void trial_add_setting_names(struct table *table, const json_t *trial, size_t most) {
    json_t *point = document_point(trial);
    const char *name;
    json_t *value;
    json_object_foreach(point, name, value) {
        table_add(table, name);
    }
    for (size_t i = 0; i < json_array_size(point) && i <= most; i++) {
        char label[32];
        snprintf(label, sizeof label, "x[%zu]", i);
        table_add(table, i < most ? label : "...");
    }
}

void trial_add_setting(struct table *table, const json_t *trial, size_t most,
                       void (*add)(struct table *, json_t *)) {
    json_t *point = document_point(trial);
    const char *name;
    json_t *value;
    json_object_foreach(point, name, value) {
        add(table, value);
    }
    for (size_t i = 0; i < json_array_size(point) && i < most; i++) {
        add(table, json_array_get(point, i));
    }
    if (json_array_size(point) > most) {
        table_add(table, "...");
    }
}

// `kind` is "objectives" or "constraints", which a spec lists and a trial has by name.
static void add_reading_names(struct table *table, const json_t *spec, const char *kind) {
    const json_t *entries = json_object_get(spec, kind);
    for (size_t i = 0; i < json_array_size(entries); i++) {
        table_add(table, document_text(json_array_get(entries, i), "name"));
    }
}

static void add_readings(struct table *table, const json_t *spec, const json_t *trial,
                         const char *kind) {
    const json_t *entries = json_object_get(spec, kind);
    for (size_t i = 0; i < json_array_size(entries); i++) {
        const char *name = document_text(json_array_get(entries, i), "name");
        table_add_rounded(table, json_object_get(json_object_get(trial, kind), name));
    }
}

void trial_add_summary_names(struct table *table, const json_t *spec, const json_t *trial) {
    if (!objective_of(spec)) {
        table_add(table, "value");
    }
    add_reading_names(table, spec, "objectives");
    add_reading_names(table, spec, "constraints");
    trial_add_setting_names(table, trial, LISTED_COORDINATES);
}

void trial_add_summary(struct table *table, const json_t *spec, const json_t *trial) {
    if (objectives_are_several(spec)) {
        add_readings(table, spec, trial, "objectives");
    } else if (json_object_get(trial, "rank")) {
        char *place = must_format("#%" PRIu64, document_count(trial, "rank"));
        table_add(table, place);
        free(place);
    } else {
        table_add_rounded(table, json_object_get(trial, "value"));
    }
    add_readings(table, spec, trial, "constraints");
    trial_add_setting(table, trial, LISTED_COORDINATES, table_add_rounded);
}
