// The trials that no other beats in every objective.
#include "clients/cli/commands/call.h"
#include "clients/cli/memory.h"
#include "clients/cli/print/console.h"
#include "clients/cli/print/objective.h"
#include "clients/cli/print/trial.h"

#include <math.h>

struct row {
    const json_t *trial;
    double cost; // in the first objective
};

static double cost_of(const json_t *objective, const json_t *trial) {
    double reading =
        document_number(json_object_get(trial, "objectives"), document_text(objective, "name"));
    if (document_is(objective, "direction", "match")) {
        return fabs(reading - document_number(objective, "target"));
    }
    return document_is(objective, "direction", "maximize") ? -reading : reading;
}

static int compare_rows(const void *left, const void *right) {
    const struct row *a = left;
    const struct row *b = right;
    if (a->cost != b->cost) {
        return a->cost < b->cost ? -1 : 1;
    }
    return document_count(a->trial, "id") < document_count(b->trial, "id") ? -1 : 1;
}

// From the best in the first objective, so that each row trades some of it for the others.
static void show_trials(const json_t *spec, const json_t *trials, uint64_t best_id) {
    size_t count = json_array_size(trials);
    struct row *rows = must(calloc(count, sizeof *rows));
    for (size_t i = 0; i < count; i++) {
        const json_t *trial = json_array_get(trials, i);
        rows[i] = (struct row){trial, cost_of(objective_of(spec), trial)};
    }
    qsort(rows, count, sizeof *rows, compare_rows);
    struct table table = {0};
    table_add(&table, "id");
    trial_add_summary_names(&table, spec, rows[0].trial);
    table_end_row(&table);
    for (const struct row *row = rows; row < rows + count; row++) {
        table_add_value(&table, json_object_get(row->trial, "id"));
        trial_add_summary(&table, spec, row->trial);
        table_add(&table, document_count(row->trial, "id") == best_id ? "(best)" : "");
        table_end_row(&table);
    }
    table_flush(&table);
    free(rows);
}

static void show_volume(const json_t *spec, const json_t *front) {
    struct table table = {0};
    table_end_row(&table);
    table_add(&table, "hypervolume");
    table_add_rounded(&table, json_object_get(front, "hypervolume"));
    table_end_row(&table);
    table_take_line(&table, "reference",
                    objectives_describe(spec, json_object_get(front, "reference")));
    table_flush(&table);
}

static enum exit_status show_front(struct client *client, const struct options *options,
                                   const json_t *front) {
    const json_t *trials = json_object_get(front, "trials");
    if (json_array_size(trials) == 0) {
        console_say("The front is empty: no feasible trial has all its readings yet.");
        return EXIT_OK;
    }
    json_t *spec = NULL;
    json_t *status = NULL;
    enum exit_status outcome = call_get(client, options, "", &spec);
    if (outcome == EXIT_OK) {
        outcome = call_get(client, options, "/status", &status);
    }
    if (outcome == EXIT_OK) {
        show_trials(spec, trials, document_count(json_object_get(status, "best"), "id"));
        show_volume(spec, front);
    }
    json_decref(status);
    json_decref(spec);
    return outcome;
}

enum exit_status command_front(struct client *client, const struct options *options) {
    json_t *front;
    enum exit_status outcome =
        call_get_pages(client, options, "/front?limit=1000", "trials", &front);
    if (outcome == EXIT_OK && options->text[OPTION_JSON]) {
        document_print(front);
    } else if (outcome == EXIT_OK) {
        outcome = show_front(client, options, front);
    }
    json_decref(front);
    return outcome;
}
