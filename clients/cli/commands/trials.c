// Asking for, telling and listing trials.
#include "clients/cli/commands/call.h"
#include "clients/cli/commands/setting.h"
#include "clients/cli/constraints.h"
#include "clients/cli/memory.h"
#include "clients/cli/print/console.h"
#include "clients/cli/print/objective.h"
#include "server/api/codec/emit.h"
#include "server/api/codec/number.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { LISTED_COORDINATES = 12, LISTED_NOTE = 72 };

// Coordinates past the first `most` share one column of dots.
static void add_names(struct table *table, const json_t *trial, size_t most) {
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

static void add_point(struct table *table, const json_t *trial, size_t most,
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

static void say_stop_reasons(const json_t *reply) {
    const json_t *reasons = json_object_get(reply, "stop_reasons");
    for (size_t i = 0; i < json_array_size(reasons); i++) {
        console_say("The session has stopped. %s",
                    document_text(json_array_get(reasons, i), "detail"));
    }
}

static void show_asked(const struct options *options, const struct request *request) {
    (void)options;
    const json_t *trials = json_object_get(request->reply, "trials");
    say_stop_reasons(request->reply);
    if (json_array_size(trials) == 0) {
        if (document_is(request->reply, "state", "running")) {
            console_say("No trial can be handed out until others are told. Try again, or --wait.");
        }
        return;
    }
    struct table table = {0};
    table_add_all(&table, (const char *[]){"id", "generation", NULL});
    add_names(&table, json_array_get(trials, 0), SIZE_MAX);
    table_end_row(&table);
    for (size_t i = 0; i < json_array_size(trials); i++) {
        const json_t *trial = json_array_get(trials, i);
        table_add_value(&table, json_object_get(trial, "id"));
        table_add_value(&table, json_object_get(trial, "generation"));
        add_point(&table, trial, SIZE_MAX, table_add_value);
        table_end_row(&table);
    }
    table_flush(&table);
}

static bool read_steering(const struct options *options, const json_t *spec, json_t *given,
                          json_t *same) {
    bool ok = true;
    for (const struct option_use *use = options->uses; ok && use->text; use++) {
        if (use->option == OPTION_GIVEN) {
            ok = setting_assign(given, spec, use->text);
        } else if (use->option == OPTION_SAME) {
            ok = json_array_append_new(same, setting_reference(spec, use->text)) == 0;
        }
    }
    return ok;
}

// Only the spec can say if a value is text or a number, and how long a vector is.
static enum exit_status emit_steering(struct client *client, const struct options *options,
                                      struct buffer *body) {
    if (!options->text[OPTION_GIVEN] && !options->text[OPTION_SAME]) {
        return EXIT_OK;
    }
    json_t *spec;
    enum exit_status outcome = call_get(client, options, "", &spec);
    if (outcome != EXIT_OK) {
        return outcome;
    }
    json_t *given = setting_new(spec);
    json_t *same = must(json_array());
    outcome = read_steering(options, spec, given, same) ? EXIT_OK : EXIT_USAGE;
    document_emit(body, "given", given);
    document_emit(body, "same", same);
    json_decref(same);
    json_decref(given);
    json_decref(spec);
    return outcome;
}

enum exit_status command_ask(struct client *client, const struct options *options) {
    struct request request = {.method = "POST", .wait = options_duration(options, OPTION_WAIT, 0)};
    struct buffer *body = &request.body;
    const char *text = options->text[OPTION_COUNT];
    double count;
    emit_object(body, NULL);
    if (text && number_parse(text, &count) && isfinite(count)) {
        emit_number(body, "count", count);
    } else {
        call_emit_text(body, "count", options, OPTION_COUNT);
    }
    call_emit_number(body, "wait", options, OPTION_WAIT);
    call_emit_number(body, "lease", options, OPTION_LEASE);
    call_emit_text(body, "worker", options, OPTION_WORKER);
    enum exit_status outcome = emit_steering(client, options, body);
    if (outcome != EXIT_OK) {
        request_end(&request);
        return outcome;
    }
    emit_end_object(body);
    call_perform(client, options, "/ask", &request);
    return call_report(options, &request, show_asked);
}

static void show_told(const struct options *options, const struct request *request) {
    (void)options;
    const json_t *result = json_array_get(json_object_get(request->reply, "results"), 0);
    bool is_duplicate = json_is_true(json_object_get(result, "duplicate"));
    struct table table = {0};
    table_add_all(&table, (const char *[]){"id", "status", "evaluations", "best", NULL});
    table_end_row(&table);
    table_add_value(&table, json_object_get(result, "id"));
    table_add_value(&table, json_object_get(result, "status"));
    table_add_value(&table, json_object_get(request->reply, "evaluations"));
    table_add_value(&table, json_object_get(request->reply, "best_value"));
    table_add(&table, is_duplicate ? "(already told)" : "");
    table_end_row(&table);
    table_flush(&table);
    say_stop_reasons(request->reply);
}

static bool emit_id(struct buffer *body, const char *text) {
    size_t digits = strspn(text, "0123456789");
    if (digits == 0 || text[digits]) {
        return COMPLAIN("A trial's ID is a whole number, not \"%s\".", text);
    }
    emit_count(body, "id", strtoull(text, NULL, 10));
    return true;
}

static bool emit_outcome(struct buffer *body, const char *text) {
    double value;
    if (strcmp(text, "failed") == 0 || strcmp(text, "skipped") == 0) {
        emit_text(body, "status", text);
    } else if (number_parse(text, &value)) {
        emit_number(body, "value", value);
    } else {
        return COMPLAIN("A VALUE is a number such as -1.5, failed or skipped, not \"%s\".", text);
    }
    return true;
}

static bool emit_constraints(struct buffer *body, const char *text) {
    if (!text) {
        return true;
    }
    json_t *constraints = constraints_parse(text);
    if (!constraints) {
        return COMPLAIN("--constraints takes numbers such as -0.2,1.5, or each name once as in "
                        "purity=97,cost=3, not \"%s\".",
                        text);
    }
    document_emit(body, "constraints", constraints);
    json_decref(constraints);
    return true;
}

enum exit_status command_tell(struct client *client, const struct options *options) {
    struct request request = {.method = "POST"};
    struct buffer *body = &request.body;
    emit_object(body, NULL);
    if (!emit_id(body, options->words[2]) || !emit_outcome(body, options->words[3]) ||
        !emit_constraints(body, options->text[OPTION_CONSTRAINTS])) {
        request_end(&request);
        return EXIT_USAGE;
    }
    call_emit_text(body, "note", options, OPTION_NOTE);
    call_emit_text(body, "uid", options, OPTION_UID);
    emit_end_object(body);
    call_perform(client, options, "/tell", &request);
    return call_report(options, &request, show_told);
}

static void add_heading(struct table *table, const json_t *spec, json_t *first) {
    table_add_all(
        table, (const char *[]){
                   "id", "generation", "status",
                   objective_of(spec) ? document_text(objective_of(spec), "name") : "value", NULL});
    const json_t *constraints = json_object_get(spec, "constraints");
    for (size_t i = 0; i < json_array_size(constraints); i++) {
        table_add(table, document_text(json_array_get(constraints, i), "name"));
    }
    add_names(table, first, LISTED_COORDINATES);
    table_add_all(table, (const char *[]){"worker", "note", NULL});
}

static void add_trial(struct table *table, const json_t *spec, json_t *trial) {
    table_add_value(table, json_object_get(trial, "id"));
    table_add_value(table, json_object_get(trial, "generation"));
    table_add_value(table, json_object_get(trial, "status"));
    if (json_object_get(trial, "rank")) {
        char *place = must_format("#%" PRIu64, document_count(trial, "rank"));
        table_add(table, place);
        free(place);
    } else {
        table_add_rounded(table, json_object_get(trial, "value"));
    }
    const json_t *constraints = json_object_get(spec, "constraints");
    for (size_t i = 0; i < json_array_size(constraints); i++) {
        const char *name = document_text(json_array_get(constraints, i), "name");
        table_add_rounded(table, json_object_get(json_object_get(trial, "constraints"), name));
    }
    add_point(table, trial, LISTED_COORDINATES, table_add_rounded);
    table_add_value(table, json_object_get(trial, "worker"));
    table_add_cut(table, document_text(trial, "note"), LISTED_NOTE);
}

enum exit_status command_trials(struct client *client, const struct options *options) {
    json_t *spec = options->text[OPTION_JSON] ? NULL : call_try_spec(client, options);
    const char *status = options->text[OPTION_STATUS];
    char *escaped = must(curl_easy_escape(NULL, status ? status : "", 0));
    char *route = must_format("/trials?limit=1000%s%s", status ? "&status=" : "", escaped);
    enum exit_status outcome = call_list(
        client, options, &(struct listing){route, "trials", add_heading, add_trial, spec});
    json_decref(spec);
    free(route);
    curl_free(escaped);
    return outcome;
}
