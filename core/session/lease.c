// Renewing and expiring leases.
#include "core/session/state.h"

#include <math.h>
#include <stdlib.h>

static void note_deadline(struct session *session, const struct trial *trial) {
    if (trial->lease > 0 && trial->deadline < session->next_deadline) {
        session->next_deadline = trial->deadline;
    }
}

void session_start_lease(struct session *session, struct trial *trial, uint64_t lease) {
    trial->lease = lease;
    trial->deadline = session->now + (int64_t)lease;
    note_deadline(session, trial);
}

bool session_renew(struct session *session, uint64_t id, uint64_t lease, enum trial_status *status,
                   struct fault *fault) {
    struct trial *trial = trial_list_find(&session->pending, id);
    if (!trial) {
        trial = session_copy_trial(session, id, fault);
        if (!trial) {
            return false;
        }
        *status = trial->status;
        free(trial);
        return true;
    }
    *status = TRIAL_PENDING;
    // Only a lease's length is recorded, since every lease starts over after a recovery.
    if (lease == 0 || lease == trial->lease) {
        session_start_lease(session, trial, trial->lease);
        return true;
    }
    struct event event = {.kind = EVENT_LEASE, .trial = id, .lease = lease};
    return session_emit(session, &event, fault);
}

// A point that has outlived three workers would hold up its generation for ever.
static enum trial_status status_on_expiry(const struct session *session,
                                          const struct trial *trial) {
    const struct trial_list *waiting = &session->generation.waiting;
    bool holds_up = trial->attempt == LAST_ATTEMPT && trial->id >= session->generation.first_id &&
                    trial_list_locate_draw(waiting, trial->draw) == waiting->used;
    return holds_up ? TRIAL_FAILED : TRIAL_EXPIRED;
}

bool session_expire(struct session *session, struct fault *fault) {
    if (session->now < session->next_deadline) {
        return true;
    }
    // Listed first, because each expiry may rearrange the pending trials.
    uint64_t *due = malloc((session->leased + 1) * sizeof *due);
    if (!due) {
        return FAIL_NO_MEMORY(fault);
    }
    size_t count = 0;
    session->next_deadline = INT64_MAX;
    for (size_t i = 0; i < session->pending.used; i++) {
        const struct trial *trial = session->pending.slots[i].trial;
        if (trial && trial->lease > 0 && trial->deadline <= session->now) {
            due[count++] = trial->id;
        } else if (trial) {
            note_deadline(session, trial);
        }
    }
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        const struct trial *trial = trial_list_find(&session->pending, due[i]);
        struct event event = {.kind = EVENT_EXPIRY,
                              .trial = due[i],
                              .tell = {.status = status_on_expiry(session, trial), .value = NAN}};
        ok = session_emit(session, &event, fault);
    }
    free(due);
    return ok && (count == 0 || session_settle(session, false, fault));
}
