// Asking for and listing trials.
#include "clients/cli/commands/call.h"
#include "clients/cli/commands/setting.h"
#include "clients/cli/memory.h"
#include "clients/cli/print/console.h"
#include "clients/cli/print/trial.h"
#include "server/api/codec/emit.h"
#include "server/api/codec/number.h"

#include <math.h>

enum { LISTED_NOTE = 72 };

static void show_asked(const struct options *options, const struct request *request) {
    (void)options;
    const json_t *trials = json_object_get(request->reply, "trials");
    call_say_stop_reasons(request->reply);
    if (json_array_size(trials) == 0) {
        if (document_is(request->reply, "state", "running")) {
            console_say("No trial can be handed out until others are told. Try again, or --wait.");
        }
        return;
    }
    struct table table = {0};
    table_add_all(&table, (const char *[]){"id", "generation", NULL});
    trial_add_setting_names(&table, json_array_get(trials, 0), SIZE_MAX);
    table_end_row(&table);
    for (size_t i = 0; i < json_array_size(trials); i++) {
        const json_t *trial = json_array_get(trials, i);
        table_add_value(&table, json_object_get(trial, "id"));
        table_add_value(&table, json_object_get(trial, "generation"));
        trial_add_setting(&table, trial, SIZE_MAX, table_add_value);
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

static void add_heading(struct table *table, const json_t *spec, json_t *first) {
    table_add_all(table, (const char *[]){"id", "generation", "status", NULL});
    trial_add_summary_names(table, spec, first);
    table_add_all(table, (const char *[]){"worker", "note", NULL});
}

static void add_trial(struct table *table, const json_t *spec, json_t *trial) {
    table_add_value(table, json_object_get(trial, "id"));
    table_add_value(table, json_object_get(trial, "generation"));
    table_add_value(table, json_object_get(trial, "status"));
    trial_add_summary(table, spec, trial);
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
