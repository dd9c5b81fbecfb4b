// Correcting a result, and undoing what was learned from the wrong one.
#include "core/base/vector.h"
#include "core/session/state.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

static size_t position_in_waiting(const struct session *session, uint64_t id) {
    const struct trial_list *waiting = &session->generation.waiting;
    size_t position = 0;
    while (position < waiting->count && waiting->slots[position].id != id) {
        position++;
    }
    return position;
}

// The event points into *trial, which the caller frees.
static bool find_runner_up(const struct session *session, struct result_event *event,
                           struct trial **trial, struct fault *fault) {
    const struct journal *journal = &session->journal;
    if (!journal->find_best(journal->context, session->best->id, &event->runner_up, fault)) {
        return false;
    }
    *trial = event->runner_up ? session_fetch(session, event->runner_up, false, fault) : NULL;
    event->runner_up_value = *trial ? (*trial)->value : NAN;
    event->runner_up_constraints = *trial ? (*trial)->constraints : NULL;
    return *trial || !event->runner_up;
}

static bool check_correctable(const struct session *session, const struct trial *trial,
                              enum trial_status status, struct fault *fault) {
    if (trial->status == TRIAL_PENDING) {
        return FAIL(fault, FAULT_CONFLICT, "no_result",
                    "Trial %" PRIu64 " has no result to correct yet. Tell it first.", trial->id);
    }
    return !session->ranks || (trial->status != TRIAL_COMPLETED && status != TRIAL_COMPLETED) ||
           FAIL(fault, FAULT_CONFLICT, "rankings_only",
                "This session takes rankings, which cannot be corrected one trial at a time. To "
                "rank a trial that has failed, correct it to skipped first.");
}

bool session_correct(struct session *session, const struct told_result *result, bool *learned,
                     struct fault *fault) {
    struct trial *trial = session_copy_trial(session, result->id, fault);
    if (!trial) {
        return false;
    }
    struct event event = {
        .kind = EVENT_CORRECTION,
        .trial = result->id,
        .tell = {trial->status, result->status, result->value,
                 .point = trial->changed ? trial->point : NULL, .constraints = result->constraints,
                 .remarks = result->remarks},
    };
    struct trial *runner_up = NULL;
    uint64_t misleading = session->run.misleading;
    bool ok = check_correctable(session, trial, result->status, fault) &&
              (session->best->id != result->id ||
               find_runner_up(session, &event.tell, &runner_up, fault)) &&
              session_emit(session, &event, fault);
    *learned = session->run.misleading > misleading;
    free(runner_up);
    free(trial);
    return ok && session_settle(session, false, fault);
}

static bool offer_recorded(struct session *session, uint64_t id, const struct result_event *result,
                           struct fault *fault) {
    struct trial *trial = session_fetch(session, id, false, fault);
    if (!trial) {
        return false;
    }
    session_set_result(session, trial, result);
    session_offer_best(session, trial);
    session->unasked -= trial->draw == 0 && !trial_status_is_evaluation(trial->status);
    free(trial);
    return true;
}

static void correct_waiting(struct session *session, size_t position,
                            const struct result_event *result) {
    struct generation *generation = &session->generation;
    struct trial *trial = generation->waiting.slots[position].trial;
    session_set_result(session, trial, result);
    trial->told = true;
    if (trial_status_is_evaluation(trial->status)) {
        return;
    }
    generation->unasked -= trial->draw == 0;
    generation->abandoned += trial->draw != 0;
    free(trial_list_swap_out(&generation->waiting, position));
}

bool session_apply_correction(struct session *session, const struct event *event,
                              struct fault *fault) {
    const struct result_event *result = &event->tell;
    if (!trial_status_is_evaluation(result->previous)) {
        return session_apply_result(session, event, fault);
    }
    session->counts[result->previous]--;
    session->counts[result->status]++;
    size_t position = position_in_waiting(session, event->trial);
    const struct trial_list *waiting = &session->generation.waiting;
    bool waits = position < waiting->count;
    session->run.misleading +=
        waits ? waiting->slots[position].trial->observed : event->trial >= session->run.first_id;
    if (waits) {
        correct_waiting(session, position, result);
    }
    if (session->best->id == event->trial) {
        session->best->id = 0;
    }
    struct result_event runner_up = {.status = TRIAL_COMPLETED,
                                     .value = result->runner_up_value,
                                     .constraints = result->runner_up_constraints};
    return (!result->runner_up || offer_recorded(session, result->runner_up, &runner_up, fault)) &&
           offer_recorded(session, event->trial, result, fault);
}

void session_use_hindsight(struct session *session) {
    session->hindsight = true;
}

// A trial that was corrected to skipped may have been told anew, as another experiment.
static bool is_told_anew(const struct session *session, const struct trial *then,
                         const struct trial *now) {
    return !vector_equal(then->point, now->point, session->spec.space.count) ||
           (session->ranks && then->status != now->status && now->status == TRIAL_COMPLETED);
}

bool session_look_ahead(struct session *session, struct fault *fault) {
    const struct trial_list *waiting = &session->generation.waiting;
    bool differs = false;
    for (size_t i = waiting->count; i-- > 0;) {
        const struct trial *then = waiting->slots[i].trial;
        struct trial *now = session_fetch(session, then->id, false, fault);
        if (!now) {
            return false;
        }
        now->status = is_told_anew(session, then, now) ? TRIAL_SKIPPED : now->status;
        if (!trial_has_result(then, &session->spec.space, now->status, now->value,
                              now->constraints)) {
            correct_waiting(session, i,
                            &(struct result_event){.status = now->status,
                                                   .value = now->value,
                                                   .constraints = now->constraints});
            differs = true;
        }
        free(now);
    }
    session->run.has_parted |= differs;
    return true;
}

bool session_adopt(struct session *session, struct session *hindsight, struct fault *fault) {
    // Parts of a report are worked out late and kept, and must not depend on who asks first.
    session_report(hindsight, &(struct method_report){0});
    struct buffer state = {0};
    pack_double(&state, hindsight->earlier_cost);
    pack_doubles(&state, hindsight->earlier_centre, session->spec.space.dimension);
    pack_uint(&state, hindsight->run.has_parted);
    progress_save(&hindsight->run.progress, &state);
    noise_save(&hindsight->run.noise, &state);
    lagrangian_save(&hindsight->run.lagrangian, &state);
    session->spec.method->save(hindsight->run.method_state, &state);
    struct event event = {
        .kind = EVENT_RELEARN,
        .relearned = {.data = (const unsigned char *)state.data, .size = state.size}};
    bool ok = (!state.failed || FAIL_NO_MEMORY(fault)) && session_emit(session, &event, fault);
    buffer_free(&state);
    return ok && session_settle(session, false, fault);
}

bool session_apply_relearn(struct session *session, const struct event *event,
                           struct fault *fault) {
    struct run *run = &session->run;
    struct unpacker in = event->relearned;
    if (session->hindsight) {
        run->has_parted = true;
        return true;
    }
    session->earlier_cost = unpack_double(&in);
    unpack_doubles(&in, session->earlier_centre, session->spec.space.dimension);
    if (unpack_bool(&in)) {
        run->late_below = session->next_id;
        // These go out under new ids, though the new distribution did not sample them.
        const struct trial_list *returned = &session->generation.returned;
        for (size_t i = 0; i < returned->count; i++) {
            session_place_trial(session, returned->slots[i].trial, returned->slots[i].trial->point);
        }
    }
    progress_load(&run->progress, &in);
    // A generation that has begun keeps its size.
    size_t repeats = run->noise.repeats;
    noise_load(&run->noise, &in);
    run->noise.repeats = session->generation.points > 0 ? repeats : run->noise.repeats;
    lagrangian_load(&run->lagrangian, &in);
    session->spec.method->load(run->method_state, &in);
    run->misleading = 0;
    session_judge_run(session);
    return unpack_finished(&in) || FAIL_DAMAGED(fault, "A relearned state does not read back.");
}
