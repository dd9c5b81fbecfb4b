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
        program_start(&slot->program, work->pattern, trial, work->timeout)) {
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

// Hanging up on an ask could strand trials that are on their way, and waiting could take a whole
// long poll. So an empty heartbeat competes for the ask's key. If it wins, the ask can no longer
// act. If it is refused, the ask has acted, and its reply can be had at once.
static void recall_ask(struct work *work) {
    struct request *ask = &work->ask;
    struct request *recall = &work->recall;
    if (ask->phase == REQUEST_PAUSED && !ask->may_have_acted) {
        request_end(ask);
    } else if (recall->phase == REQUEST_IDLE) {
        memcpy(recall->key, ask->key, sizeof recall->key);
        recall->patience = work->patience;
        emit_object(&recall->body, NULL);
        emit_list(&recall->body, "ids");
        emit_end_list(&recall->body);
        work_post(work, recall, "/heartbeat");
    } else if (work_follow(work, recall)) {
        work->has_ask_acted = document_is(recall->reply, "code", "key_conflict");
        if (work->has_ask_acted) {
            request_repeat(ask);
        } else {
            request_end(ask);
        }
    }
}

void asks_advance(struct work *work) {
    struct request *ask = &work->ask;
    bool is_under_way = ask->phase == REQUEST_SENT || ask->phase == REQUEST_PAUSED;
    if (work_is_leaving(work) && is_under_way && !work->has_ask_acted) {
        recall_ask(work);
    }
    if (work_follow(work, ask)) {
        if (ask->outcome == EXIT_OK) {
            take_reply(work, ask);
        } else {
            work_fail(work, ask);
        }
        request_end(ask);
        work_wake_by(work, 0);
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
