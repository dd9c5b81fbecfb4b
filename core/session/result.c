// What a result or an expiry does to a session: its counts, its best, and its open generation.
#include "core/session/state.h"

#include <inttypes.h>
#include <stdlib.h>

static bool beats_best(const struct session *session, const struct trial *trial) {
    const struct trial *best = session->best;
    if (trial->status != TRIAL_COMPLETED) {
        return false;
    }
    if (best->id == 0 || trial->value == best->value) {
        return best->id == 0 || trial->id < best->id;
    }
    return spec_cost(&session->spec, trial->value) < spec_cost(&session->spec, best->value);
}

static struct trial *take_pending(struct session *session, uint64_t id, struct fault *fault) {
    struct trial *trial = trial_list_take(&session->pending, id);
    if (!trial) {
        (void)FAIL_DAMAGED(fault, "The record tells trial %" PRIu64 ", which is not pending.", id);
        return NULL;
    }
    session->run.pending -= id >= session->run.first_id;
    session->generation.pending -= id >= session->generation.first_id;
    session->leased -= trial->lease > 0;
    return trial;
}

static void drop_draw(struct trial_list *list, uint64_t draw) {
    size_t position = trial_list_locate_draw(list, draw);
    if (position < list->used) {
        free(trial_list_swap_out(list, position));
    }
}

// The list that the trial belongs in, or NULL. Each point of the generation gets one result: the
// first that a client sends.
static struct trial_list *place_in_generation(struct session *session, const struct trial *trial,
                                              bool was_pending) {
    struct generation *generation = &session->generation;
    if (trial->id < generation->first_id) {
        return NULL;
    }
    if (!was_pending || trial->attempt > 0) {
        size_t position = trial_list_locate_draw(&generation->waiting, trial->draw);
        bool answered = position < generation->waiting.used;
        bool is_real = trial->told && trial_status_is_evaluation(trial->status);
        if (answered && (!is_real || generation->waiting.slots[position].trial->told)) {
            return NULL;
        }
        if (is_real) {
            drop_draw(&generation->waiting, trial->draw);
            drop_draw(&generation->returned, trial->draw);
        }
    }
    if (trial_status_is_evaluation(trial->status)) {
        return &generation->waiting;
    }
    if (!was_pending) {
        return NULL;
    }
    generation->abandoned += trial->attempt == LAST_ATTEMPT;
    return trial->attempt < LAST_ATTEMPT ? &generation->returned : NULL;
}

static struct trial_list *place(struct session *session, const struct trial *trial,
                                bool was_pending) {
    if (session->spec.generational) {
        return place_in_generation(session, trial, was_pending);
    }
    // A point of an earlier run says nothing about where this one should step.
    bool teaches = trial_status_is_evaluation(trial->status) && trial->id >= session->run.first_id;
    return teaches ? &session->generation.waiting : NULL;
}

bool session_apply_result(struct session *session, const struct event *event, struct fault *fault) {
    bool was_pending = event->tell.previous == TRIAL_PENDING;
    struct trial *trial = was_pending ? take_pending(session, event->trial, fault)
                                      : session_fetch(session, event->trial, fault);
    if (!trial) {
        return false;
    }
    trial->status = event->tell.status;
    trial->value = event->tell.value;
    trial->told = event->kind == EVENT_TELL;
    session->counts[event->tell.previous]--;
    session->counts[trial->status]++;
    if (beats_best(session, trial)) {
        session_set_best(session, trial);
    }
    if (was_pending && trial_status_is_evaluation(trial->status)) {
        lag_note_result(&session->lag, session->next_id - trial->batch_end);
    }
    struct trial_list *list = place(session, trial, was_pending);
    if (list) {
        return trial_list_append(list, trial, fault);
    }
    free(trial);
    return true;
}
