#include "core/history/history.h"

#include "core/base/vector.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

bool history_init(struct history *history, struct goal goal, struct fault *fault) {
    *history = (struct history){
        .goal = goal, .next_id = 1, .next_deadline = INT64_MAX, .best = trial_new(goal.space)};
    return history->best || FAIL_NO_MEMORY(fault);
}

void history_free(struct history *history) {
    trial_list_clear(&history->pending);
    free(history->best);
}

bool history_check_id(const struct history *history, uint64_t id, struct fault *fault) {
    if (id > 0 && id < history->next_id) {
        return true;
    }
    if (history->next_id == 1) {
        return FAIL(fault, FAULT_NOT_FOUND, "trial_not_found",
                    "There is no trial %" PRIu64 ": none has been handed out yet. Ask first.", id);
    }
    return FAIL(fault, FAULT_NOT_FOUND, "trial_not_found",
                "There is no trial %" PRIu64 ": the ids so far run from 1 to %" PRIu64 ".", id,
                history->next_id - 1);
}

uint64_t history_elapsed_now(const struct history *history) {
    if (history->elapsed == 0 || history->now < history->elapsed_at) {
        return history->elapsed;
    }
    uint64_t elapsed = history->elapsed + (uint64_t)(history->now - history->elapsed_at);
    return elapsed < HISTORY_MOST_ELAPSED ? elapsed : HISTORY_MOST_ELAPSED;
}

void history_set_elapsed(struct history *history, uint64_t elapsed) {
    history->elapsed = elapsed;
    // An expiry is judged by when it was queued, which may be before the last event.
    if (history->now > history->elapsed_at) {
        history->elapsed_at = history->now;
    }
}

static void note_deadline(struct history *history, const struct trial *trial) {
    if (trial->lease > 0 && trial->deadline < history->next_deadline) {
        history->next_deadline = trial->deadline;
    }
}

void history_start_lease(struct history *history, struct trial *trial, uint64_t lease) {
    history->leased += trial->lease == 0 && lease > 0;
    trial->lease = lease;
    trial->deadline = history->now + (int64_t)lease;
    note_deadline(history, trial);
}

bool history_add_pending(struct history *history, struct trial *trial, struct fault *fault) {
    trial->status = TRIAL_PENDING;
    trial->value = NAN;
    trial->told = false;
    history->leased += trial->lease > 0;
    history_start_lease(history, trial, trial->lease);
    return trial_list_append(&history->pending, trial, fault);
}

struct trial *history_take_pending(struct history *history, uint64_t id) {
    struct trial *trial = trial_list_take(&history->pending, id);
    history->leased -= trial && trial->lease > 0;
    return trial;
}

void history_count_result(struct history *history, const struct trial *trial,
                          enum trial_status previous) {
    history->counts[previous]--;
    history->counts[trial->status]++;
    if (trial_is_unasked(trial)) {
        history->unasked += trial_status_is_evaluation(trial->status);
        history->unasked -= trial_status_is_evaluation(previous);
    }
}

void history_offer_best(struct history *history, const struct trial *trial) {
    const struct goal *goal = &history->goal;
    struct trial *best = history->best;
    bool is_new_setting =
        goal->ranks && (!best->id || !vector_equal(trial->point, best->point, goal->space->count));
    history->winners += goal_keep_better(goal, trial, best) && is_new_setting;
}

size_t history_find_expired(struct history *history, uint64_t *ids) {
    size_t count = 0;
    history->next_deadline = INT64_MAX;
    for (size_t i = 0; i < history->pending.used; i++) {
        const struct trial *trial = history->pending.slots[i].trial;
        if (trial && trial->lease > 0 && trial->deadline <= history->now) {
            ids[count++] = trial->id;
        } else if (trial) {
            note_deadline(history, trial);
        }
    }
    return count;
}
