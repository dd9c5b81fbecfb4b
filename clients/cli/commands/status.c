// Showing where the search stands, and restarting it.
#include "clients/cli/commands/call.h"
#include "clients/cli/memory.h"
#include "clients/cli/print/console.h"
#include "clients/cli/print/objective.h"
#include "server/api/codec/emit.h"
#include "server/api/codec/number.h"

#include <inttypes.h>
#include <math.h>

enum { LISTED_LIMITS = 12 };

static void add_members(struct table *table, const json_t *status, const char *const *names) {
    for (; *names; names++) {
        table_add(table, *names);
        table_add_rounded(table, json_object_get(status, *names));
        table_end_row(table);
    }
}

static void add_notices(struct table *table, const char *label, const json_t *notices) {
    for (size_t i = 0; i < json_array_size(notices); i++) {
        table_add_notice(table, label, json_array_get(notices, i));
    }
}

static void add_counts(struct table *table, json_t *counts) {
    struct buffer text = {0};
    const char *name;
    json_t *count;
    json_object_foreach(counts, name, count) {
        buffer_append_text(&text, text.size ? ", " : "");
        document_append_plain(&text, count);
        buffer_append_byte(&text, ' ');
        buffer_append_text(&text, name);
    }
    table_add_line(table, "trials", must_text(&text));
    buffer_free(&text);
}

static void append_member(struct buffer *text, const char *label, json_t *member) {
    if (member) {
        buffer_append_text(text, label);
        document_append_plain(text, member);
    }
}

static void add_objectives(struct table *table, const json_t *spec) {
    const json_t *objectives = json_object_get(spec, "objectives");
    for (size_t i = 0; i < json_array_size(objectives); i++) {
        const json_t *objective = json_array_get(objectives, i);
        struct buffer text = {0};
        char *heading = objective_heading_of(objective);
        buffer_append_text(&text, heading);
        append_member(&text, ", to ", json_object_get(objective, "direction"));
        append_member(&text, " ", json_object_get(objective, "target"));
        append_member(&text, ", limit ", json_object_get(objective, "limit"));
        append_member(&text, ", weight ", json_object_get(objective, "weight"));
        table_add_line(table, "objective", must_text(&text));
        free(heading);
        buffer_free(&text);
    }
}

static void add_best(struct table *table, const json_t *spec, const json_t *best) {
    struct buffer digits = {0};
    json_t *number = json_object_get(best, "value");
    document_append_plain(&digits, number);
    char *value = objective_with_unit(spec, must_text(&digits));
    char *text =
        must_format("%s (trial %" PRIu64 ")", json_is_null(number) ? "the latest winner" : value,
                    document_count(best, "id"));
    table_add_line(table, "best", json_is_object(best) ? text : "-");
    free(text);
    free(value);
    buffer_free(&digits);
}

// The best trial's "objectives" or "constraints", if they have names.
static void add_readings(struct table *table, const json_t *spec, const json_t *best,
                         const char *kind) {
    const json_t *entries = json_object_get(spec, kind);
    for (size_t i = 0; json_is_object(best) && i < json_array_size(entries); i++) {
        const json_t *entry = json_array_get(entries, i);
        char *heading = objective_heading_of(entry);
        char *label = must_format("  %s", heading);
        table_add(table, label);
        table_add_value(table,
                        json_object_get(json_object_get(best, kind), document_text(entry, "name")));
        table_end_row(table);
        free(label);
        free(heading);
    }
}

static void add_compromise(struct table *table, const json_t *spec, const json_t *front,
                           const json_t *best) {
    uint64_t count = document_count(front, "count");
    table_take_line(table, "front",
                    must_format("%" PRIu64 " trial%s, %" PRIu64 " within the limits", count,
                                count == 1 ? "" : "s", document_count(front, "within_limits")));
    char *text = must_format("the compromise (trial %" PRIu64 ")", document_count(best, "id"));
    table_add_line(table, "best", json_is_object(best) ? text : "-");
    free(text);
    add_readings(table, spec, best, "objectives");
}

// `name` is that of one of several objectives, or empty.
static void add_estimate(struct table *table, const json_t *spec, const char *name,
                         const json_t *estimate) {
    if (!isnan(document_number(estimate, "value"))) {
        char *text = objective_estimate(spec, estimate, "value", "low", "high");
        table_take_line(
            table, "predicted",
            must_format("%s%s%s at the recommended setting", name, *name ? " " : "", text));
        free(text);
    }
}

static void add_limits(struct table *table, const json_t *names) {
    struct buffer text = {0};
    for (size_t i = 0; i < json_array_size(names) && i <= LISTED_LIMITS; i++) {
        buffer_append_text(&text, i > 0 ? ", " : "");
        if (i < LISTED_LIMITS) {
            document_append_plain(&text, json_array_get(names, i));
        } else {
            buffer_append_text(&text, "...");
        }
    }
    if (text.size > 0) {
        table_take_line(
            table, "at a limit",
            must_format("%s (wider bounds may hold a better setting)", must_text(&text)));
    }
    buffer_free(&text);
}

// An older daemon has none of these.
static void add_answers(struct table *table, const json_t *spec, const json_t *status) {
    const json_t *recommended = json_object_get(status, "recommended");
    add_estimate(table, spec, "", recommended);
    const char *name;
    json_t *estimate;
    json_object_foreach(json_object_get(recommended, "estimates"), name, estimate) {
        json_t *single = objective_single_out(spec, name);
        add_estimate(table, single, name, estimate);
        json_decref(single);
    }
    add_limits(table, json_object_get(recommended, "at_limits"));
    if (json_is_object(json_object_get(status, "outlook"))) {
        table_add_notice(table, "outlook", json_object_get(status, "outlook"));
    }
}

static void add_variable(struct table *table, const char *name, json_t *best, json_t *recommended) {
    table_add(table, name);
    table_add_value(table, best);
    table_add_value(table, recommended);
    table_end_row(table);
}

static void add_settings(struct table *table, const json_t *best, json_t *recommended) {
    table_end_row(table);
    table_add_all(table, (const char *[]){"variable", "best", "recommended", NULL});
    table_end_row(table);
    const char *name;
    json_t *value;
    json_object_foreach(recommended, name, value) {
        add_variable(table, name, json_object_get(best, name), value);
    }
    for (size_t i = 0; i < json_array_size(recommended); i++) {
        char label[32];
        snprintf(label, sizeof label, "x[%zu]", i);
        add_variable(table, label, json_array_get(best, i), json_array_get(recommended, i));
    }
}

static void add_workers(struct table *table, const json_t *workers) {
    if (json_array_size(workers) > 0) {
        table_end_row(table);
        table_add_line(table, "worker", "last seen");
    }
    for (size_t i = 0; i < json_array_size(workers); i++) {
        const json_t *worker = json_array_get(workers, i);
        table_add_line(table, document_text(worker, "name"), document_text(worker, "last_seen"));
    }
}

static void show_status(const struct options *options, const json_t *spec, const json_t *status) {
    (void)options;
    const json_t *best = json_object_get(status, "best");
    struct table table = {0};
    add_members(&table, status, (const char *[]){"name", "state", NULL});
    add_notices(&table, "stop reason", json_object_get(status, "stop_reasons"));
    add_notices(&table, "warning", json_object_get(status, "warnings"));
    add_members(&table, status,
                (const char *[]){"algorithm", "dimension", "generation", "restarts", "population",
                                 "sigma", "axis_ratio", "evaluations", NULL});
    if (document_count(status, "unasked") > 0) {
        add_members(&table, status, (const char *[]){"unasked", NULL});
    }
    add_counts(&table, json_object_get(status, "trials"));
    add_objectives(&table, spec);
    if (json_object_get(status, "front")) {
        add_compromise(&table, spec, json_object_get(status, "front"), best);
    } else {
        add_best(&table, spec, best);
    }
    add_readings(&table, spec, best, "constraints");
    add_answers(&table, spec, status);
    table_add_line(&table, "updated", document_text(status, "updated_at"));
    table_flush(&table);
    add_settings(&table, document_point(best),
                 document_point(json_object_get(status, "recommended")));
    table_flush(&table);
    add_workers(&table, json_object_get(status, "workers"));
    table_flush(&table);
}

enum exit_status command_status(struct client *client, const struct options *options) {
    struct request request = {.method = "GET"};
    call_perform(client, options, "/status", &request);
    return call_report_with_spec(client, options, &request, show_status);
}

// An option that holds a number or JSON. An object goes under a key of its own.
static bool emit_option(struct buffer *body, const char *key, const char *object_key,
                        const char *text) {
    if (!text) {
        return true;
    }
    double number;
    json_error_t error;
    json_t *value = number_parse(text, &number) && isfinite(number)
                        ? must(json_real(number))
                        : json_loads(text, JSON_DECODE_INT_AS_REAL, &error);
    if (!value) {
        return COMPLAIN("%s is neither a number nor JSON: %s.", text, error.text);
    }
    document_emit(body, json_is_object(value) ? object_key : key, value);
    json_decref(value);
    return true;
}

enum exit_status command_restart(struct client *client, const struct options *options) {
    struct request request = {.method = "POST"};
    struct buffer *body = &request.body;
    emit_object(body, NULL);
    call_emit_number(body, "population", options, OPTION_POPULATION);
    call_emit_text(body, "from", options, OPTION_FROM);
    if (!emit_option(body, "sigma0", "sigma0", options->text[OPTION_SIGMA0]) ||
        !emit_option(body, "x0", "params", options->text[OPTION_START]) ||
        !emit_option(body, "stop", "stop", options->text[OPTION_STOP])) {
        request_end(&request);
        return EXIT_USAGE;
    }
    emit_end_object(body);
    call_perform(client, options, "/restart", &request);
    return call_report_with_spec(client, options, &request, show_status);
}
