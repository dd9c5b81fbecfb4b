// A session that stops without a single result most likely had a broken command, so its failures
// say nothing about the points. Corrected to skipped they cost no budget, and keep their notes.
#include "clients/cli/commands/call.h"
#include "clients/cli/memory.h"
#include "clients/cli/print/console.h"
#include "clients/cli/work/state.h"

#include <inttypes.h>
#include <string.h>

static bool has_no_result(const struct work *work, const struct options *options) {
    struct request request = {.method = "GET"};
    call_perform(work->client, options, "/status", &request);
    bool has_none = request.outcome == EXIT_OK && document_is(request.reply, "uid", work->uid) &&
                    document_count(json_object_get(request.reply, "trials"), "completed") == 0;
    request_end(&request);
    return has_none;
}

static bool give_back(const struct work *work, const struct options *options, uint64_t id) {
    struct request request = {.method = "PATCH"};
    buffer_append_text(&request.body, "{\"status\": \"skipped\"}");
    char *route = must_format("/trials/%" PRIu64, id);
    call_perform(work->client, options, route, &request);
    bool ok = request.outcome == EXIT_OK || COMPLAIN("%s", request.trouble);
    free(route);
    request_end(&request);
    return ok;
}

bool refund_if_fruitless(struct work *work, const struct options *options) {
    size_t count = json_array_size(work->failed_ids);
    if (work_is_leaving(work) || count == 0 || work->told[RESULT_COMPLETED] > 0 ||
        !has_no_result(work, options)) {
        return false;
    }
    size_t given = 0;
    while (given < count &&
           give_back(work, options,
                     (uint64_t)json_integer_value(json_array_get(work->failed_ids, given)))) {
        given++;
    }
    if (given == count) {
        console_say("No trial gave a result, so this worker's failed trials (%zu) now count as "
                    "skipped and cost no budget. Mend the command, and run it again.",
                    count);
    } else {
        console_say("No trial gave a result. Mend the command. An admin gets the budget back "
                    "with: cmaes budget %s +%zu",
                    work->name, count - given);
    }
    return true;
}
