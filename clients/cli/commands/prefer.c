// Changing the limits and the weights of several objectives.
#include "clients/cli/commands/call.h"
#include "clients/cli/memory.h"
#include "clients/cli/print/console.h"
#include "server/api/codec/emit.h"
#include "server/api/codec/number.h"

#include <math.h>
#include <string.h>

// NULL unless it is a finite number or "none".
static json_t *read_amount(const char *text) {
    double number;
    if (strcmp(text, "none") == 0) {
        return json_null();
    }
    return number_parse(text, &number) && isfinite(number) ? must(json_real(number)) : NULL;
}

// Unknown names are left to the daemon's message.
static bool add_change(json_t *changes, const char *field, const char *word) {
    const char *equals = strrchr(word, '=');
    json_t *amount = equals && equals > word ? read_amount(equals + 1) : NULL;
    if (!amount) {
        return COMPLAIN("--%s is written as in cost=2 or cost=none, and not as \"%s\".", field,
                        word);
    }
    char *name = must(strndup(word, (size_t)(equals - word)));
    if (!json_object_get(changes, name)) {
        json_object_set_new_nocheck(changes, name, must(json_object()));
    }
    json_t *change = must(json_object_get(changes, name));
    bool ok = !json_object_get(change, field) || COMPLAIN("%s has two %ss.", name, field);
    json_object_set_new(change, field, amount);
    free(name);
    return ok;
}

static bool write_changes(const struct options *options, struct buffer *body) {
    json_t *changes = must(json_object());
    bool ok = options->text[OPTION_LIMIT] || options->text[OPTION_WEIGHT] ||
              COMPLAIN("prefer needs a --limit or a --weight, as in --limit cost=40.");
    for (const struct option_use *use = options->uses; ok && use->text; use++) {
        if (use->option == OPTION_LIMIT || use->option == OPTION_WEIGHT) {
            ok = add_change(changes, use->option == OPTION_LIMIT ? "limit" : "weight", use->text);
        }
    }
    emit_object(body, NULL);
    document_emit(body, "objectives", changes);
    emit_end_object(body);
    json_decref(changes);
    return ok;
}

enum exit_status command_prefer(struct client *client, const struct options *options) {
    struct request request = {.method = "PATCH"};
    if (!write_changes(options, &request.body)) {
        request_end(&request);
        return EXIT_USAGE;
    }
    call_perform(client, options, "", &request);
    if (request.outcome != EXIT_OK) {
        return call_report(options, &request, NULL);
    }
    request_end(&request);
    return command_status(client, options);
}
