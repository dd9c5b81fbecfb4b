#include "core/answers/evidence.h"

#include "core/base/vector.h"

#include <stdlib.h>

bool evidence_init(struct evidence *evidence, const struct goal *goal, size_t objective,
                   uint64_t last_id, size_t most) {
    *evidence = (struct evidence){
        .results = {.space = goal->space, .goal = &evidence->goal, .limit = most},
        .goal = goal->space->objectives > 0 ? goal_of_objective(goal, objective) : *goal,
        .objective = objective,
        .booked_point = vector_new(goal->space->count),
        .last_id = last_id,
    };
    return evidence->booked_point;
}

void evidence_free(struct evidence *evidence) {
    history_view_free(&evidence->results);
    free(evidence->booked_point);
}

static void note_booking(struct evidence *evidence, const struct trial *trial) {
    // Its label counts from 1 within its ask.
    if (trial->label == 1) {
        evidence->first_booked = trial->id;
        evidence->booked = evidence->booked_pending = 0;
    }
    if (trial->label == 1 || !trial->changed) {
        vector_copy(evidence->booked_point, trial->point, evidence->goal.space->count);
    }
    evidence->booked += evidence->first_booked > 0;
    evidence->booked_pending += evidence->first_booked > 0 && trial->status == TRIAL_PENDING;
}

bool evidence_add(void *context, const struct trial *trial, struct fault *fault) {
    struct evidence *evidence = context;
    if (!space_can_hold(evidence->goal.space, trial->point)) {
        return true;
    }
    if (trial->draw == 0 && trial->label > 0) {
        note_booking(evidence, trial);
    }
    if (!trial_status_is_evaluation(trial->status) ||
        (trial->id > evidence->last_id && !evidence_is_booked(evidence, trial->id))) {
        return true;
    }
    const struct space *space = evidence->goal.space;
    double value =
        space->objectives > 0 ? trial_objectives(trial, space)[evidence->objective] : trial->value;
    double cost = trial->status == TRIAL_COMPLETED ? evidence_turn(evidence, value) : INFINITY;
    if (isnan(cost)) {
        return true;
    }
    evidence->brought += trial_is_unasked(trial) && evidence->brought == evidence->results.count;
    return history_view_add(&evidence->results, trial, cost) || FAIL_NO_MEMORY(fault);
}

size_t evidence_best_row(const struct evidence *evidence) {
    const struct history_view *results = &evidence->results;
    size_t best = 0;
    double least = INFINITY;
    for (size_t i = 0; i < results->count; i++) {
        double shortfall = evidence_shortfall(evidence, results->costs[i]);
        if (shortfall < least && history_view_is_feasible(results, i)) {
            least = shortfall;
            best = i;
        }
    }
    return best;
}
