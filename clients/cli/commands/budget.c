// Changing how many evaluations a session may have.
#include "clients/cli/commands/call.h"
#include "clients/cli/print/console.h"
#include "server/api/codec/emit.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_DIGITS = 15 };

static enum exit_status add_current(struct client *client, const struct options *options,
                                    uint64_t *budget) {
    json_t *spec;
    enum exit_status outcome = call_get(client, options, "", &spec);
    uint64_t current = document_count(json_object_get(spec, "stop"), "max_evaluations");
    json_decref(spec);
    if (outcome == EXIT_OK && current == 0) {
        console_say("This session has no budget to add to. Give the total, without +.");
        return EXIT_USAGE;
    }
    *budget += current;
    return outcome;
}

enum exit_status command_budget(struct client *client, const struct options *options) {
    const char *text = options->words[2];
    bool adds = *text == '+';
    size_t digits = strspn(text + adds, "0123456789");
    if (digits == 0 || digits > MOST_DIGITS || text[adds + digits]) {
        console_say("A budget is a total such as 400, or +100 for more; not \"%s\".", text);
        return EXIT_USAGE;
    }
    uint64_t budget = strtoull(text, NULL, 10);
    enum exit_status outcome = adds ? add_current(client, options, &budget) : EXIT_OK;
    if (outcome != EXIT_OK) {
        return outcome;
    }
    struct request request = {.method = "PATCH"};
    emit_object(&request.body, NULL);
    emit_object(&request.body, "stop");
    emit_count(&request.body, "max_evaluations", budget);
    emit_end_object(&request.body);
    emit_end_object(&request.body);
    call_perform(client, options, "", &request);
    if (call_is_shown(options, &request)) {
        printf("The budget is %" PRIu64 " evaluations.\n", budget);
    }
    return call_report(options, &request, NULL);
}
