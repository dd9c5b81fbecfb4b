// Telling a result, and correcting one.
#include "clients/cli/commands/call.h"
#include "clients/cli/constraints.h"
#include "clients/cli/memory.h"
#include "clients/cli/print/console.h"
#include "clients/cli/print/objective.h"
#include "clients/cli/readings.h"
#include "server/api/codec/emit.h"
#include "server/api/codec/number.h"

#include <string.h>

enum { FIRST_VALUE = 3 }; // after "tell NAME ID"

static bool is_one_value(const struct options *options) {
    const char *text = options->words[FIRST_VALUE];
    double value;
    return options->word_count == FIRST_VALUE + 1 &&
           (strcmp(text, "failed") == 0 || strcmp(text, "skipped") == 0 ||
            number_parse(text, &value));
}

static void show_told(const struct options *options, const struct request *request) {
    const json_t *result = json_array_get(json_object_get(request->reply, "results"), 0);
    bool is_duplicate = json_is_true(json_object_get(result, "duplicate"));
    bool has_best = is_one_value(options);
    struct table table = {0};
    table_add_all(&table,
                  (const char *[]){"id", "status", "evaluations", has_best ? "best" : NULL, NULL});
    table_end_row(&table);
    table_add_value(&table, json_object_get(result, "id"));
    table_add_value(&table, json_object_get(result, "status"));
    table_add_value(&table, json_object_get(request->reply, "evaluations"));
    if (has_best) {
        table_add_value(&table, json_object_get(request->reply, "best_value"));
    }
    table_add(&table, is_duplicate ? "(already told)" : "");
    table_end_row(&table);
    table_flush(&table);
    call_say_stop_reasons(request->reply);
}

static bool check_id(const char *text) {
    size_t digits = strspn(text, "0123456789");
    return (digits > 0 && !text[digits]) ||
           COMPLAIN("A trial's ID is a whole number, not \"%s\".", text);
}

static void emit_value(struct buffer *body, const char *text) {
    double value;
    if (number_parse(text, &value)) {
        emit_number(body, "value", value);
    } else {
        emit_text(body, "status", text);
    }
}

// The caller frees it.
static char *join_values(const struct options *options) {
    struct buffer text = {0};
    for (size_t i = FIRST_VALUE; i < options->word_count; i++) {
        buffer_append_text(&text, i > FIRST_VALUE ? " " : "");
        buffer_append_text(&text, options->words[i]);
    }
    return must_text(&text);
}

// `spec` may be NULL.
static void say_misfit(const struct options *options, const json_t *spec) {
    char *text = join_values(options);
    if (objectives_are_several(spec)) {
        char *expected = readings_expected(spec);
        console_say("This session takes %s, in that order or each as NAME=READING, and nan for a "
                    "missing one; not \"%s\".",
                    expected, text);
        free(expected);
    } else {
        console_say("A VALUE is a number such as -1.5, failed or skipped, not \"%s\".", text);
    }
    free(text);
}

static enum exit_status emit_objectives(struct client *client, const struct options *options,
                                        struct buffer *body) {
    char *text = join_values(options);
    json_t *readings = readings_parse(text);
    free(text);
    json_t *spec = NULL;
    enum exit_status outcome = EXIT_OK;
    if (readings) {
        outcome = call_get(client, options, "", &spec);
    } else {
        spec = call_try_spec(client, options); // only for the message
    }
    json_t *list = objectives_are_several(spec) ? readings_in_order(spec, readings) : NULL;
    if (list) {
        document_emit(body, "objectives", list);
    } else if (outcome == EXIT_OK) {
        say_misfit(options, spec);
        outcome = EXIT_USAGE;
    }
    json_decref(list);
    json_decref(spec);
    json_decref(readings);
    return outcome;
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

static enum exit_status write_result(struct client *client, const struct options *options,
                                     struct buffer *body) {
    emit_object(body, NULL);
    emit_count(body, "id", strtoull(options->words[2], NULL, 10));
    if (!check_id(options->words[2]) ||
        !emit_constraints(body, options->text[OPTION_CONSTRAINTS])) {
        return EXIT_USAGE;
    }
    enum exit_status outcome = EXIT_OK;
    if (is_one_value(options)) {
        emit_value(body, options->words[FIRST_VALUE]);
    } else {
        outcome = emit_objectives(client, options, body);
    }
    call_emit_text(body, "note", options, OPTION_NOTE);
    call_emit_text(body, "uid", options, OPTION_UID);
    emit_end_object(body);
    return outcome;
}

// The daemon's own advice for one value in place of several is about JSON.
static bool explain_refused_value(struct client *client, const struct options *options,
                                  const struct request *request) {
    if (options->text[OPTION_JSON] || !document_is(request->reply, "field", "/value")) {
        return false;
    }
    json_t *spec = call_try_spec(client, options);
    bool are_several = objectives_are_several(spec);
    if (are_several) {
        say_misfit(options, spec);
    }
    json_decref(spec);
    return are_several;
}

enum exit_status command_tell(struct client *client, const struct options *options) {
    struct request request = {.method = "POST"};
    enum exit_status outcome = write_result(client, options, &request.body);
    if (outcome == EXIT_OK) {
        call_perform(client, options, "/tell", &request);
        if (!explain_refused_value(client, options, &request)) {
            return call_report(options, &request, show_told);
        }
        outcome = request.outcome;
    }
    request_end(&request);
    return outcome;
}

// Unlike a tell, it may name only some of the objectives.
static enum exit_status write_correction(struct client *client, const struct options *options,
                                         struct buffer *body) {
    char *text = join_values(options);
    json_t *readings = readings_parse(text);
    free(text);
    enum exit_status outcome = EXIT_OK;
    emit_object(body, NULL);
    if (!check_id(options->words[2]) ||
        !emit_constraints(body, options->text[OPTION_CONSTRAINTS])) {
        outcome = EXIT_USAGE;
    } else if (is_one_value(options)) {
        emit_value(body, options->words[FIRST_VALUE]);
    } else if (json_is_object(readings)) {
        document_emit(body, "objectives", readings);
    } else {
        outcome = emit_objectives(client, options, body);
    }
    call_emit_text(body, "note", options, OPTION_NOTE);
    emit_end_object(body);
    json_decref(readings);
    return outcome;
}

static void show_corrected(const struct options *options, const struct request *request) {
    printf("Corrected trial %s.%s\n", options->words[2],
           json_is_true(json_object_get(request->reply, "learned"))
               ? " The search may have learned from the old result; see cmaes status."
               : "");
}

enum exit_status command_correct(struct client *client, const struct options *options) {
    struct request request = {.method = "PATCH"};
    enum exit_status outcome = write_correction(client, options, &request.body);
    if (outcome != EXIT_OK) {
        request_end(&request);
        return outcome;
    }
    char *route = must_format("/trials/%s", options->words[2]);
    call_perform(client, options, route, &request);
    free(route);
    return call_report(options, &request, show_corrected);
}
