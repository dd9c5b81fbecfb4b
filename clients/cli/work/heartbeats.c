// Keeping the leases of the trials in hand. A trial that has expired all the same runs on, since
// its result is still taken.
#include "clients/cli/work/state.h"
#include "server/api/codec/emit.h"
#include "server/support/clock.h"

#include <sys/param.h>

enum { SHORTEST_TIMEOUT = 2000, LONGEST_TIMEOUT = 30000 };

// Without a key: a repeat has to act again.
static void send_heartbeat(struct work *work) {
    struct request *heartbeat = &work->heartbeat;
    int64_t gap = work_heartbeat_gap(work);
    heartbeat->patience = NEVER;
    heartbeat->timeout = MIN(MAX(gap, SHORTEST_TIMEOUT), LONGEST_TIMEOUT);
    emit_object(&heartbeat->body, NULL);
    emit_list(&heartbeat->body, "ids");
    for (size_t i = 0; i < work->jobs; i++) {
        if (work->slots[i].phase != SLOT_FREE) {
            emit_count(&heartbeat->body, NULL, work->slots[i].id);
        }
    }
    emit_end_list(&heartbeat->body);
    emit_text(&heartbeat->body, "worker", work->label);
    work_post(work, heartbeat, "/heartbeat");
}

void heartbeats_advance(struct work *work) {
    struct request *heartbeat = &work->heartbeat;
    int64_t now = clock_steady();
    // One that keeps failing makes way for the next, which has the ids of the moment.
    if (heartbeat->phase == REQUEST_PAUSED && now >= work->next_heartbeat) {
        request_end(heartbeat);
    }
    if (work_follow(work, heartbeat)) {
        if (heartbeat->outcome != EXIT_OK) {
            work_fail(work, heartbeat);
        }
        request_end(heartbeat);
    }
    if (heartbeat->phase != REQUEST_IDLE) {
        return;
    }
    if (now >= work->next_heartbeat) {
        work->next_heartbeat = now + work_heartbeat_gap(work);
        if (work_count(work, SLOT_FREE) < work->jobs) {
            send_heartbeat(work);
        }
    }
    work_wake_by(work, work->next_heartbeat);
}
