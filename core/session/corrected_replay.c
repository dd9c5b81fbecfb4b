#include "core/session/corrected_replay.h"

#include "core/base/vector.h"

#include <stdlib.h>

// A trial that was corrected to skipped may have been told anew, as another experiment.
static bool is_told_anew(const struct record *record, const struct trial *then,
                         const struct trial *now) {
    return !vector_equal(then->point, now->point, record->spec.space.count) ||
           (record->history.goal.ranks && then->status != now->status &&
            now->status == TRIAL_COMPLETED);
}

bool corrected_replay_update_trial(const struct record *record, struct trial *trial, bool *differs,
                                   struct fault *fault) {
    const struct space *space = &record->spec.space;
    struct trial *now = record_fetch(record, trial->id, false, fault);
    if (!now) {
        return false;
    }
    enum trial_status status = is_told_anew(record, trial, now) ? TRIAL_SKIPPED : now->status;
    *differs = !trial_has_result(trial, space, status, now->value, now->readings);
    trial_set_result(trial, space, status, now->value, now->readings);
    free(now);
    return true;
}

bool corrected_replay_prepare(struct session *session, uint64_t *late_below, struct fault *fault) {
    struct search *search = session->search;
    struct generation *generation = &session->record.generation;
    // These trials were sampled before any of their results could alter the course.
    *late_below = search->has_parted ? UINT64_MAX : search->late_below;
    for (size_t i = generation->waiting.count; search->is_relearning && i-- > 0;) {
        bool differs;
        if (!corrected_replay_update_trial(&session->record, generation->waiting.slots[i].trial,
                                           &differs, fault)) {
            return false;
        }
        if (differs) {
            generation_note_correction(generation, i);
            search->has_parted = true;
        }
    }
    return true;
}
