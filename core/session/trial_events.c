#include "core/session/trial_events.h"

#include "core/session/corrected_replay.h"
#include "core/session/learning.h"
#include "core/session/sampling.h"
#include "core/session/steering.h"

#include <inttypes.h>
#include <stdlib.h>

// Notes how many repeats are to follow a trial with a new draw.
static bool plan_repeats(struct session *session, const struct trial *trial, struct fault *fault) {
    struct generation *generation = &session->record.generation;
    if (trial->copy > 0) {
        generation->repeats_owed -= generation->repeats_owed > 0;
        return true;
    }
    bool is_retested = generation->settings++ < noise_retests(generation->population);
    generation->repeats_owed = session->search->noise.repeats * (is_retested ? 2 : 1) - 1;
    trial_list_clear(&generation->lead);
    struct trial *lead = trial_clone(trial, &session->record.spec.space);
    return lead ? trial_list_append(&generation->lead, lead, fault) : FAIL_NO_MEMORY(fault);
}

static struct trial *recorded_trial(struct record *record, struct fault *fault) {
    struct trial_list *returned = &record->generation.returned;
    struct trial *trial = record_fetch(record, record->history.next_id, true, fault);
    size_t position = trial ? trial_list_locate_draw(returned, trial->draw) : returned->used;
    if (trial && position < returned->used) {
        struct trial *earlier = trial_list_swap_out(returned, position);
        trial->attempt = earlier->attempt + 1;
        trial->injected = earlier->injected;
        free(earlier);
    }
    return trial;
}

static bool hand_out(struct session *session, const struct event *event, struct trial *trial,
                     struct fault *fault) {
    struct record *record = &session->record;
    trial->batch_end = event->trial + event->ask.count;
    trial->lease = event->ask.lease;
    bool is_new_draw = trial->draw == record->generation.next_draw;
    record->generation.next_draw += is_new_draw;
    record->history.next_id++;
    record->history.counts[TRIAL_PENDING]++;
    if (!record_add_pending(record, trial, fault)) {
        return false;
    }
    if (!is_new_draw || !session->search) {
        return true;
    }
    if (trial->copy == 0) {
        search_note_sample(session->search, trial);
    }
    return !record->spec.handles_noise || plan_repeats(session, trial, fault);
}

static bool hand_out_recorded(struct session *session, const struct event *event,
                              struct fault *fault) {
    bool ok = true;
    for (size_t i = 0; ok && i < event->ask.count; i++) {
        struct trial *trial = recorded_trial(&session->record, fault);
        ok = trial && hand_out(session, event, trial, fault);
    }
    return ok;
}

static bool hand_out_steered(struct session *session, const struct event *event,
                             struct fault *fault) {
    struct pins pins = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < event->ask.count; i++) {
        struct trial *trial = steering_next(session, event->ask.steering, i, &pins, fault);
        if (trial) {
            trial->id = session->record.history.next_id;
        }
        ok = trial && hand_out(session, event, trial, fault);
    }
    pins_free(&pins);
    return ok;
}

static bool hand_out_sampled(struct session *session, const struct event *event,
                             struct fault *fault) {
    struct sampling sampling;
    bool ok = sampling_begin(&sampling, session, fault);
    for (size_t i = 0; ok && i < event->ask.count; i++) {
        struct trial *trial = sampling_next(&sampling, session, fault);
        ok = trial && hand_out(session, event, trial, fault);
    }
    sampling_end(&sampling);
    return ok;
}

bool apply_ask(struct session *session, struct event *event, bool replaying, struct fault *fault) {
    struct record *record = &session->record;
    if (event->trial != record->history.next_id) {
        return FAIL_DAMAGED(fault, "The record skips trial %" PRIu64 ".", record->history.next_id);
    }
    bool ok = replaying             ? hand_out_recorded(session, event, fault)
              : event->ask.steering ? hand_out_steered(session, event, fault)
                                    : hand_out_sampled(session, event, fault);
    if (ok) {
        const struct trial_list *pending = &record->history.pending;
        lag_note_ask(&record->lag, pending->count);
        event->ask.slots = pending->slots + pending->used - event->ask.count;
    }
    return ok;
}

bool apply_lease(struct session *session, const struct event *event, struct fault *fault) {
    struct history *history = &session->record.history;
    struct trial *trial = trial_list_find(&history->pending, event->trial);
    if (!trial || event->lease == 0) {
        return FAIL_DAMAGED(fault, "The record has a lease that cannot be.");
    }
    history_start_lease(history, trial, event->lease);
    return true;
}

static struct trial *take_pending(struct record *record, uint64_t id, struct fault *fault) {
    struct trial *trial = history_take_pending(&record->history, id);
    if (!trial) {
        (void)FAIL_DAMAGED(fault, "The record tells trial %" PRIu64 ", which is not pending.", id);
        return NULL;
    }
    record->run.pending -= id >= record->run.first_id;
    record->generation.pending -= id >= record->generation.first_id;
    return trial;
}

static void set_result(struct trial *trial, const struct record *record,
                       const struct result_event *result) {
    trial_set_result(trial, &record->spec.space, result->status, result->value, result->readings);
}

static void offer_best(struct session *session, const struct trial *trial) {
    struct history *history = &session->record.history;
    history_offer_best(history, trial);
    front_cache_note_result(session, trial);
    if (session->best_valid && record_is_valid_today(&session->record, trial)) {
        goal_keep_better(&history->goal, trial, session->best_valid);
    }
}

// The list that a trial with a new result belongs in, or NULL.
static struct trial_list *place_for(struct record *record, const struct trial *trial,
                                    bool was_pending) {
    if (record->spec.generational && !record->history.goal.ranks && trial->draw) {
        return generation_place_for(&record->generation, trial, was_pending);
    }
    // A setting of an earlier run says nothing about where this one should step.
    bool teaches = trial_status_is_evaluation(trial->status) && trial->id >= record->run.first_id;
    return teaches ? &record->generation.waiting : NULL;
}

static bool show_if_from_earlier_run(struct session *session, struct trial *trial,
                                     struct fault *fault) {
    struct search *search = session->search;
    if (!search || trial->id >= session->record.run.first_id ||
        !trial_status_is_evaluation(trial->status)) {
        return true;
    }
    bool differs;
    return (!search->is_relearning ||
            corrected_replay_update_trial(&session->record, trial, &differs, fault)) &&
           (!trial_status_is_evaluation(trial->status) || learn_late_result(search, trial, fault));
}

bool apply_result(struct session *session, const struct event *event, struct fault *fault) {
    struct record *record = &session->record;
    const struct result_event *result = &event->tell;
    bool was_pending = result->previous == TRIAL_PENDING;
    struct trial *trial = was_pending ? take_pending(record, event->trial, fault)
                                      : record_fetch(record, event->trial, true, fault);
    if (!trial) {
        return false;
    }
    set_result(trial, record, result);
    trial->told = event->kind != EVENT_EXPIRY;
    // A skipped setting may go out again, and must then be the valid one that was asked.
    if (result->point && trial_status_is_evaluation(trial->status)) {
        trial_place(trial, &record->spec.space, result->point);
    }
    record->history.goal.ranks |= result->is_rank;
    history_count_result(&record->history, trial, result->previous);
    offer_best(session, trial);
    if (was_pending && trial_status_is_evaluation(trial->status)) {
        lag_note_result(&record->lag, record->history.next_id - trial->batch_end);
    }
    struct trial_list *list = place_for(record, trial, was_pending);
    if (list) {
        record->generation.unasked += trial->draw == 0;
        return trial_list_append(list, trial, fault);
    }
    bool ok = show_if_from_earlier_run(session, trial, fault);
    free(trial);
    return ok;
}

bool apply_unasked(struct session *session, const struct event *event, struct fault *fault) {
    struct record *record = &session->record;
    struct history *history = &record->history;
    if (event->trial != history->next_id || !trial_status_is_evaluation(event->tell.status)) {
        return FAIL_DAMAGED(fault, "The record has an unasked trial that cannot be.");
    }
    struct trial *trial = trial_new(&record->spec.space);
    if (!trial) {
        return FAIL_NO_MEMORY(fault);
    }
    trial->id = history->next_id++;
    trial->generation = record->generation.number;
    trial->told = true;
    set_result(trial, record, &event->tell);
    trial_place(trial, &record->spec.space, event->tell.point);
    history->counts[trial->status]++;
    history->unasked++;
    record->generation.unasked++;
    offer_best(session, trial);
    return trial_list_append(&record->generation.waiting, trial, fault);
}

// The journal has a trial's setting. Its result there is today's, and the event has it as it was.
static bool restore_runner_up(struct session *session, const struct result_event *correction,
                              struct fault *fault) {
    struct trial *trial = record_fetch(&session->record, correction->runner_up, false, fault);
    if (trial) {
        trial_set_result(trial, &session->record.spec.space, TRIAL_COMPLETED,
                         correction->runner_up_value, correction->runner_up_readings);
        history_offer_best(&session->record.history, trial);
    }
    bool ok = trial;
    free(trial);
    return ok;
}

// Returns whether the search had been shown the old result.
static bool correct_if_waiting(struct record *record, uint64_t id,
                               const struct result_event *result) {
    struct generation *generation = &record->generation;
    size_t position = generation_locate(generation, id);
    if (position == generation->waiting.count) {
        return true;
    }
    struct trial *trial = generation->waiting.slots[position].trial;
    bool was_shown = trial->observed;
    set_result(trial, record, result);
    generation_note_correction(generation, position);
    return was_shown;
}

bool apply_correction(struct session *session, const struct event *event, struct fault *fault) {
    struct record *record = &session->record;
    struct history *history = &record->history;
    const struct result_event *result = &event->tell;
    if (!trial_status_is_evaluation(result->previous)) {
        return apply_result(session, event, fault);
    }
    struct trial *trial = record_fetch(record, event->trial, false, fault);
    if (!trial) {
        return false;
    }
    set_result(trial, record, result);
    history_count_result(history, trial, result->previous);
    // A search that relearns was never shown the old result.
    bool is_relearning = session->search && session->search->is_relearning;
    bool has_misled = correct_if_waiting(record, trial->id, result) && !is_relearning;
    // A search for a front reads the corrected history again, and so keeps nothing of the old one.
    bool stays_misled = has_misled && record->spec.space.objectives == 0;
    record->can_relearn |= stays_misled;
    record->run.misleading += stays_misled && trial->id >= record->run.first_id;

    session_forget_best_valid(session);
    history->best->id = history->best->id == trial->id ? 0 : history->best->id;
    bool ok = !result->runner_up || restore_runner_up(session, result, fault);
    history_offer_best(history, trial);
    // Even a search that relearns must drop a result that is taken back, as it may be told anew.
    bool is_taken_back = is_relearning && !trial_status_is_evaluation(trial->status);
    if (ok && session->search && (has_misled || is_taken_back)) {
        ok = learn_correction(session->search, trial, fault);
    }
    free(trial);
    return ok;
}
