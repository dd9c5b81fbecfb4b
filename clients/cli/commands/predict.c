// What the model expects of one setting.
#include "clients/cli/commands/call.h"
#include "clients/cli/commands/setting.h"
#include "clients/cli/memory.h"
#include "clients/cli/print/console.h"
#include "clients/cli/print/objective.h"
#include "server/api/codec/emit.h"

static void add_variable(struct table *table, const char *name, json_t *value, bool is_given) {
    table_add(table, name);
    table_add_value(table, value);
    table_add(table, is_given ? "given" : "recommended");
    table_end_row(table);
}

// `given` is the setting before it was completed.
static void add_setting(struct table *table, json_t *setting, const json_t *given) {
    table_end_row(table);
    table_add_line(table, "variable", "setting");
    const char *name;
    json_t *value;
    json_object_foreach(setting, name, value) {
        add_variable(table, name, value, json_object_get(given, name));
    }
    for (size_t i = 0; i < json_array_size(setting); i++) {
        char label[32];
        snprintf(label, sizeof label, "x[%zu]", i);
        add_variable(table, label, json_array_get(setting, i),
                     !json_is_null(json_array_get(given, i)));
    }
}

static void add_objective(struct table *table, const json_t *spec, const json_t *prediction) {
    if (objective_of(spec)) {
        table_add_line(table, "objective", document_text(objective_of(spec), "name"));
    }
    if (!json_is_object(prediction)) {
        table_add_line(table, "predicted", "no model yet");
        return;
    }
    table_take_line(table, "predicted",
                    objective_estimate(spec, prediction, "value", "low", "high"));
    table_take_line(table, "one new result",
                    objective_estimate(spec, prediction, "value", "result_low", "result_high"));
}

static void show_prediction(const json_t *spec, const json_t *prediction, json_t *setting,
                            const json_t *given) {
    struct table table = {0};
    if (!objectives_are_several(spec)) {
        add_objective(&table, spec, prediction);
    }
    const char *name;
    json_t *part;
    json_object_foreach(json_object_get(prediction, "objectives"), name, part) {
        json_t *single = objective_single_out(spec, name);
        add_objective(&table, single, part);
        table_end_row(&table);
        json_decref(single);
    }
    table_take_line(&table, "chance to fail",
                    must_format("%.0f%%", 100 * document_number(prediction, "failure")));
    table_flush(&table);
    add_setting(&table, setting, given);
    table_flush(&table);
}

static enum exit_status predict(struct client *client, const struct options *options,
                                const json_t *spec, json_t *given) {
    json_t *status;
    enum exit_status outcome = call_get(client, options, "/status", &status);
    if (outcome != EXIT_OK) {
        return outcome;
    }
    json_t *setting = must(json_copy(given));
    setting_complete(setting, document_point(json_object_get(status, "recommended")));
    struct request request = {.method = "POST", .only_reads = true};
    struct buffer *body = &request.body;
    emit_object(body, NULL);
    emit_text(body, "uid", document_text(status, "uid"));
    emit_list(body, "points");
    emit_object(body, NULL);
    document_emit(body, json_is_object(setting) ? "params" : "x", setting);
    emit_end_object(body);
    emit_end_list(body);
    emit_end_object(body);
    call_perform(client, options, "/predict", &request);
    const json_t *prediction = json_array_get(json_object_get(request.reply, "predictions"), 0);
    if (json_is_true(json_object_get(prediction, "outside"))) {
        console_say("This setting is beyond the bounds, where the model may be far off.");
    }
    if (call_is_shown(options, &request)) {
        show_prediction(spec, prediction, setting, given);
    }
    json_decref(setting);
    json_decref(status);
    return call_report(options, &request, NULL);
}

enum exit_status command_predict(struct client *client, const struct options *options) {
    json_t *spec;
    enum exit_status outcome = call_get(client, options, "", &spec);
    if (outcome != EXIT_OK) {
        return outcome;
    }
    json_t *given = setting_new(spec);
    bool ok = true;
    for (char **word = options->words + 2; ok && *word; word++) {
        ok = setting_assign(given, spec, *word);
    }
    outcome = ok ? predict(client, options, spec, given) : EXIT_USAGE;
    json_decref(given);
    json_decref(spec);
    return outcome;
}
