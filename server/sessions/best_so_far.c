#include "server/sessions/best_so_far.h"

#include <math.h>
#include <stdlib.h>

// Trials come by id, and so by generation. Each change of the best ends a stretch of rows.
struct mending {
    struct stored_session *stored;
    const struct event *correction;
    struct trial *best;
    bool has_begun; // the rows before the corrected trial's generation stay as they are
    uint64_t stretch_from;
};

static void end_stretch(struct mending *mending, uint64_t end) {
    if (mending->has_begun && mending->stretch_from < end) {
        store_set_best_so_far(mending->stored->batch, mending->stored->key, mending->stretch_from,
                              end - 1, mending->best->id ? mending->best->value : NAN);
    }
    mending->stretch_from = end;
}

static bool take_trial(void *context, const struct trial_record *record, struct fault *fault) {
    (void)fault;
    struct mending *mending = context;
    const struct goal *goal = session_goal(mending->stored->session);
    struct trial *trial = record->trial;
    if (trial->id == mending->correction->trial) {
        const struct result_event *result = &mending->correction->tell;
        trial_set_result(trial, goal->space, result->status, result->value, result->readings);
        mending->has_begun = true;
        mending->stretch_from = trial->generation;
    }
    if (goal_prefers(goal, trial, mending->best)) {
        end_stretch(mending, trial->generation);
        trial_copy(mending->best, trial, goal->space);
    }
    return true;
}

bool best_so_far_mend(struct stored_session *stored, const struct event *correction,
                      struct fault *fault) {
    const struct goal *goal = session_goal(stored->session);
    if (goal->ranks || goal->space->objectives > 0) {
        return true;
    }
    struct mending mending = {stored, correction, trial_new(goal->space), false, 0};
    struct trial_filter all = trial_filter_after(0);
    bool ok = (mending.best || FAIL_NO_MEMORY(fault)) &&
              stored_session_await_commits(stored, fault) &&
              store_read_trials(stored->store, stored->key, goal->space, &all, take_trial, &mending,
                                fault);
    if (ok) {
        end_stretch(&mending, session_status(stored->session).generation);
    }
    free(mending.best);
    return ok;
}
