// Renewing and expiring leases.
#include "core/session/apply.h"
#include "core/session/course.h"
#include "core/session/session.h"
#include "core/session/time_limit.h"

#include <math.h>
#include <stdlib.h>

bool session_renew(struct session *session, uint64_t id, uint64_t lease, enum trial_status *status,
                   struct fault *fault) {
    struct history *history = &session->record.history;
    struct trial *trial = trial_list_find(&history->pending, id);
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
        history_start_lease(history, trial, trial->lease);
        return true;
    }
    struct event event = {.kind = EVENT_LEASE, .trial = id, .lease = lease};
    return apply_new_event(session, &event, fault);
}

// A setting that has outlived three workers would hold up its generation for ever.
static enum trial_status status_on_expiry(const struct generation *generation,
                                          const struct trial *trial) {
    bool holds_up = trial->attempt == LAST_ATTEMPT && trial->id >= generation->first_id &&
                    !generation_has_result(generation, trial->draw);
    return holds_up ? TRIAL_FAILED : TRIAL_EXPIRED;
}

bool session_expire(struct session *session, struct fault *fault) {
    struct history *history = &session->record.history;
    if (!time_limit_enforce(session, fault)) {
        return false;
    }
    if (history->now < history->next_deadline) {
        return true;
    }
    // Listed first, because each expiry may rearrange the pending trials.
    uint64_t *due = malloc((history->leased + 1) * sizeof *due);
    if (!due) {
        return FAIL_NO_MEMORY(fault);
    }
    size_t count = history_find_expired(history, due);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        const struct trial *trial = trial_list_find(&history->pending, due[i]);
        struct event event = {
            .kind = EVENT_EXPIRY,
            .trial = due[i],
            .tell = {.status = status_on_expiry(&session->record.generation, trial), .value = NAN}};
        ok = apply_new_event(session, &event, fault);
    }
    free(due);
    return ok && (count == 0 || course_settle(session, false, fault));
}
