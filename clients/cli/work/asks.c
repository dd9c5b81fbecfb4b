// Filling free slots with trials, by one ask at a time.
#include "clients/cli/document.h"
#include "clients/cli/memory.h"
#include "clients/cli/print/console.h"
#include "clients/cli/work/state.h"
#include "server/api/codec/emit.h"
#include "server/support/clock.h"

#include <string.h>
#include <sys/param.h>

enum {
    LONG_POLL = 20000, // shorter than the idle timeouts of gateways
    GAP_AFTER_EMPTY = 1000,
    LEAST_SILENCE = 500,
};

static void send_ask(struct work *work, size_t wanted) {
    // The first trial shows how many fit in one ask, and whether the program starts at all.
    size_t most = work->dimension ? MAX(LIMIT_NUMBERS / work->dimension, 1) : 1;
    struct request *ask = &work->ask;
    ask->wait = LONG_POLL;
    request_draw_key(ask);
    emit_object(&ask->body, NULL);
    emit_count(&ask->body, "count", MIN(wanted, most));
    emit_text(&ask->body, "worker", work->label);
    emit_number(&ask->body, "lease", (double)work->lease / 1000);
    emit_number(&ask->body, "wait", (double)ask->wait / 1000);
    work_post(work, ask, "/ask");
}

static void take_trial(struct work *work, struct slot *slot, json_t *trial) {
    work->dimension = document_dimension(trial);
    slot->id = document_count(trial, "id");
    if (!work_is_leaving(work) &&
        program_start(&slot->program, &work->recipe, trial, work->timeout)) {
        slot->phase = SLOT_RUNNING;
        return;
    }
    work_leave(work, EXIT_CANNOT_START);
    tells_queue(slot, (struct result){.status = RESULT_SKIPPED});
}

static void take_reply(struct work *work, const struct request *ask) {
    const json_t *trials = json_object_get(ask->reply, "trials");
    if (!json_is_array(trials)) {
        console_say("%s does not answer as cmaesd does. Check the URL.", work->client->shown_url);
        work_leave(work, EXIT_FAILED);
        return;
    }
    if (!work->uid) {
        work->uid = must(strdup(document_text(ask->reply, "uid")));
    }
    for (size_t i = 0, taken = 0; i < work->jobs && taken < json_array_size(trials); i++) {
        if (work->slots[i].phase == SLOT_FREE) {
            take_trial(work, &work->slots[i], json_array_get(trials, taken++));
        }
    }
    if (document_is(ask->reply, "state", "stopped")) {
        work->stop = json_incref(ask->reply);
    } else if (json_array_size(trials) == 0) {
        // A daemon that is shutting down holds no ask, and must not be asked in a tight loop.
        work->next_ask = ask->sent_at + GAP_AFTER_EMPTY;
    }
    // These leases may have been running since the first attempt.
    if (ask->failures > 0) {
        work->next_heartbeat = clock_steady();
    }
}

// Hanging up on an ask at once could strand trials that are on their way, and its reply could take
// a whole long poll. So it is repeated, which brings any such trials without delay, and followed by
// a probe. If the probe is answered and the ask is not, the daemon is holding the ask, and gives
// nothing to one that has hung up. Only trials granted in that very instant are left to expire.
static void recall_ask(struct work *work) {
    struct request *ask = &work->ask;
    struct recall *recall = &work->recall;
    if (!recall->has_begun) {
        recall->has_begun = true;
        if (ask->phase == REQUEST_PAUSED && !ask->may_have_acted) {
            request_end(ask);
            return;
        }
        request_repeat(ask);
    }
    // Silence proves nothing while the ask fails, or our own tells may yet wake it.
    bool is_settled = ask->phase == REQUEST_SENT && work_count(work, SLOT_FREE) == work->jobs;
    if (!is_settled || recall->probe.sent_at < ask->sent_at) {
        request_end(&recall->probe);
        recall->hang_up_at = 0;
    }
    if (is_settled && recall->probe.phase == REQUEST_IDLE) {
        recall->probe.patience = work->patience;
        emit_object(&recall->probe.body, NULL);
        emit_list(&recall->probe.body, "ids");
        emit_end_list(&recall->probe.body);
        work_post(work, &recall->probe, "/heartbeat");
    } else if (work_follow(work, &recall->probe)) {
        int64_t now = clock_steady();
        if (!recall->hang_up_at) {
            // The ask is on another connection, which may be a few round trips behind.
            recall->hang_up_at = now + LEAST_SILENCE + 3 * (now - recall->probe.sent_at);
        }
        work_wake_by(work, recall->hang_up_at);
        if (now >= recall->hang_up_at) {
            request_end(ask);
        }
    }
}

static void fetch_spec(struct work *work) {
    struct request *request = &work->spec_request;
    if (request->phase == REQUEST_IDLE) {
        request->method = "GET";
        request->patience = work->patience;
        request_start(request, work->client, "");
    } else if (work_follow(work, request)) {
        if (request->outcome == EXIT_OK) {
            work->spec = request->reply ? json_incref(request->reply) : must(json_object());
            if (recipe_check_patterns(&work->recipe, work->spec)) {
                recipe_warn(&work->recipe, work->spec);
            } else {
                work_leave(work, EXIT_USAGE);
            }
        } else {
            work_fail(work, request);
        }
        request_end(request);
        work_wake_by(work, 0);
    }
}

void asks_advance(struct work *work) {
    if (!work->spec) {
        if (!work_is_leaving(work)) {
            fetch_spec(work);
        }
        return;
    }
    struct request *ask = &work->ask;
    if (work_follow(work, ask)) {
        if (ask->outcome == EXIT_OK) {
            take_reply(work, ask);
        } else {
            work_fail(work, ask);
        }
        request_end(ask);
        work_wake_by(work, 0);
    }
    if (work_is_leaving(work) && ask->phase != REQUEST_IDLE) {
        recall_ask(work);
    }
    size_t wanted = work_count(work, SLOT_FREE);
    if (ask->phase == REQUEST_IDLE && wanted > 0 && !work->stop && !work_is_leaving(work)) {
        if (clock_steady() >= work->next_ask) {
            send_ask(work, wanted);
        } else {
            work_wake_by(work, work->next_ask);
        }
    }
    // While trials are in hand, it is their tells that decide when to give up.
    ask->patience = wanted < work->jobs ? NEVER : work->patience;
}
