#include "clients/cli/work/state.h"

#include "clients/cli/print/console.h"
#include "server/api/codec/emit.h"
#include "server/support/clock.h"

#include <sys/param.h>

enum {
    TIME_TO_LEAVE = 15000, // well within the 30 s from Slurm's SIGTERM to its SIGKILL
    LONGEST_PAUSE = 5000,
};

size_t work_count(const struct work *work, enum slot_phase phase) {
    size_t count = 0;
    for (size_t i = 0; i < work->jobs; i++) {
        count += work->slots[i].phase == phase;
    }
    return count;
}

bool work_is_leaving(const struct work *work) {
    return work->leave_at != NEVER;
}

void work_leave(struct work *work, enum exit_status outcome) {
    if (work_is_leaving(work)) {
        return;
    }
    work->outcome = outcome;
    work->leave_at = clock_steady() + TIME_TO_LEAVE;
    work_wake_by(work, 0);
    for (size_t i = 0; i < work->jobs; i++) {
        if (work->slots[i].phase == SLOT_RUNNING) {
            program_cancel(&work->slots[i].program);
        }
    }
}

void work_fail(struct work *work, const struct request *request) {
    if (!work_is_leaving(work)) {
        console_say("%s%s", request->trouble,
                    request->outcome == EXIT_UNAVAILABLE ? " Giving up; see --retry." : "");
    }
    work_leave(work, request->outcome);
}

void work_wake_by(struct work *work, int64_t time) {
    work->wake_at = MIN(work->wake_at, time);
}

int64_t work_heartbeat_gap(const struct work *work) {
    return work->lease / 3;
}

void work_post(struct work *work, struct request *request, const char *route) {
    if (work->uid) {
        emit_text(&request->body, "uid", work->uid);
    }
    emit_end_object(&request->body);
    request->method = "POST";
    // After a restart, an ask whose reply was lost must be repeated before its leases run out.
    request->longest_pause = MIN(work_heartbeat_gap(work), LONGEST_PAUSE);
    request_start(request, work->client, route);
}

// With a full disk, heartbeats get through while results do not.
static bool has_failing_tell(const struct work *work) {
    for (const struct slot *slot = work->slots; slot < work->slots + work->jobs; slot++) {
        if (slot->tell.failures > 0 && slot->tell.phase != REQUEST_DONE) {
            return true;
        }
    }
    return false;
}

bool work_follow(struct work *work, struct request *request) {
    if (request->phase == REQUEST_PAUSED && !work->is_cut_off) {
        console_say("%s Trying again.", request->trouble);
        work->is_cut_off = true;
    }
    if (request->phase == REQUEST_DONE && request->outcome == EXIT_OK && work->is_cut_off &&
        !has_failing_tell(work)) {
        console_say("The daemon is answering.");
        work->is_cut_off = false;
    }
    work_wake_by(work, request_resume(request));
    return request->phase == REQUEST_DONE;
}
