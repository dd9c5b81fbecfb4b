// What a result or an expiry does to a session: its counts, its best, and its open generation.
#include "core/base/vector.h"
#include "core/session/state.h"

#include <inttypes.h>
#include <stdlib.h>

void session_set_result(const struct session *session, struct trial *trial,
                        const struct result_event *result) {
    trial->status = result->status;
    trial->value = result->value;
    if (result->constraints) {
        vector_copy(trial->constraints, result->constraints, session->spec.space.measured);
    }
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
    if (session->spec.generational && !session->ranks && trial->draw) {
        return place_in_generation(session, trial, was_pending);
    }
    // A point of an earlier run says nothing about where this one should step.
    bool teaches = trial_status_is_evaluation(trial->status) && trial->id >= session->run.first_id;
    return teaches ? &session->generation.waiting : NULL;
}

bool session_apply_result(struct session *session, const struct event *event, struct fault *fault) {
    bool was_pending = event->tell.previous == TRIAL_PENDING;
    struct trial *trial = was_pending ? take_pending(session, event->trial, fault)
                                      : session_fetch(session, event->trial, true, fault);
    if (!trial) {
        return false;
    }
    session_set_result(session, trial, &event->tell);
    trial->told = event->kind != EVENT_EXPIRY;
    // A skipped point may go out again, and must then be the valid one that was asked.
    if (event->tell.point && trial_status_is_evaluation(trial->status)) {
        session_place_trial(session, trial, event->tell.point);
    }
    session->ranks |= event->tell.is_rank;
    session->counts[event->tell.previous]--;
    session->counts[trial->status]++;
    session->unasked += trial->draw == 0 && trial_status_is_evaluation(trial->status);
    session_offer_best(session, trial);
    if (was_pending && trial_status_is_evaluation(trial->status)) {
        lag_note_result(&session->lag, session->next_id - trial->batch_end);
    }
    struct trial_list *list = place(session, trial, was_pending);
    if (list) {
        session->generation.unasked += trial->draw == 0;
        return trial_list_append(list, trial, fault);
    }
    free(trial);
    return true;
}

bool session_apply_unasked(struct session *session, const struct event *event,
                           struct fault *fault) {
    if (event->trial != session->next_id || !trial_status_is_evaluation(event->tell.status)) {
        return FAIL_DAMAGED(fault, "The record has an unasked trial that cannot be.");
    }
    struct trial *trial = trial_new(&session->spec.space);
    if (!trial) {
        return FAIL_NO_MEMORY(fault);
    }
    trial->id = session->next_id++;
    trial->generation = session->generation.number;
    session_set_result(session, trial, &event->tell);
    trial->told = true;
    session_place_trial(session, trial, event->tell.point);
    session->counts[trial->status]++;
    session->unasked++;
    session->generation.unasked++;
    session_offer_best(session, trial);
    return trial_list_append(&session->generation.waiting, trial, fault);
}
