// Correcting a result.
#include "core/session/apply.h"
#include "core/session/course.h"
#include "core/session/session.h"

#include <inttypes.h>
#include <stdlib.h>

static bool check_correctable(const struct record *record, const struct trial *trial,
                              enum trial_status status, struct fault *fault) {
    if (trial->status == TRIAL_PENDING) {
        return FAIL(fault, FAULT_CONFLICT, "no_result",
                    "Trial %" PRIu64 " has no result to correct yet. Tell it first.", trial->id);
    }
    return !record->history.goal.ranks ||
           (trial->status != TRIAL_COMPLETED && status != TRIAL_COMPLETED) ||
           FAIL(fault, FAULT_CONFLICT, "rankings_only",
                "This session takes rankings, which cannot be corrected one trial at a time. To "
                "rank a trial that has failed, correct it to skipped first.");
}

static bool is_not_the_best(const struct record *record, const struct trial *trial) {
    return trial->id != record->history.best->id &&
           space_can_hold(&record->spec.space, trial->point);
}

// The event then points into the trial.
static bool find_runner_up(const struct record *record, struct trial *trial,
                           struct result_event *event, struct fault *fault) {
    bool ok = record_find_best(record, is_not_the_best, trial, fault);
    event->runner_up = trial->id;
    event->runner_up_value = trial->value;
    event->runner_up_readings = trial->readings;
    return ok;
}

bool session_correct(struct session *session, const struct told_result *result, bool *learned,
                     struct fault *fault) {
    const struct record *record = &session->record;
    struct trial *trial = session_copy_trial(session, result->id, fault);
    if (!trial) {
        return false;
    }
    struct event event = {
        .kind = EVENT_CORRECTION,
        .trial = result->id,
        .tell = {trial->status, result->status, result->value,
                 .point = trial->changed ? trial->point : NULL, .readings = result->readings,
                 .remarks = result->remarks},
    };
    struct trial *runner_up = trial_new(&record->spec.space);
    uint64_t misleading = record->run.misleading;
    bool ok = (runner_up || FAIL_NO_MEMORY(fault)) &&
              check_correctable(record, trial, result->status, fault) &&
              (record->history.best->id != result->id ||
               find_runner_up(record, runner_up, &event.tell, fault)) &&
              apply_new_event(session, &event, fault);
    *learned = record->run.misleading > misleading;
    free(runner_up);
    free(trial);
    return ok && course_settle(session, false, fault);
}
