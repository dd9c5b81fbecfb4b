#include "core/session/run_events.h"

#include "core/session/carry_over.h"
#include "core/session/corrected_replay.h"
#include "core/session/fitness.h"
#include "core/session/learning.h"

#include <stdlib.h>
#include <string.h>

static void reopen_generation(struct record *record) {
    generation_open(&record->generation, record->history.next_id, record->generation.population);
}

bool apply_generation(struct session *session, struct event *event, bool replaying,
                      struct fault *fault) {
    struct record *record = &session->record;
    struct search *search = session->search;
    uint64_t late_below;
    struct cost_summary *summary = &event->generation.values;
    if (!record_fit_population(record, &event->generation.next_population, fault) ||
        (search && (!corrected_replay_prepare(session, &late_below, fault) ||
                    !learn_generation(search, late_below, summary, fault) ||
                    !fitness_summary_to_values(record, summary, fault)))) {
        return false;
    }
    lag_close_generation(&record->lag);
    record->generation.number++;
    generation_open(&record->generation, record->history.next_id,
                    event->generation.next_population);
    return !search || !replaying || carry_over_check_step(search, fault);
}

bool apply_observation(struct session *session, struct fault *fault) {
    uint64_t late_below;
    bool ok = !session->search || (corrected_replay_prepare(session, &late_below, fault) &&
                                   learn_observation(session->search, late_below, fault));
    const struct trial_list *waiting = &session->record.generation.waiting;
    for (size_t i = 0; i < waiting->count; i++) {
        waiting->slots[i].trial->observed = true;
    }
    return ok;
}

static bool start_from_best(struct session *session, struct fault *fault) {
    struct record *record = &session->record;
    space_to_search(&record->spec.space, record->history.best->point, record->run.plan.start);
    if (!record_begin_run(record, fault) ||
        (session->search && !search_begin_run(session->search, fault))) {
        return false;
    }
    if (session->search) {
        search_note_revision(session->search, record->run.revision);
    }
    return true;
}

bool apply_warm_start(struct session *session, struct fault *fault) {
    struct record *record = &session->record;
    if (!record->spec.method->warm_start && record->history.best->id) {
        return start_from_best(session, fault);
    }
    uint64_t late_below;
    bool ok = !session->search || (corrected_replay_prepare(session, &late_below, fault) &&
                                   learn_warm_start(session->search, late_below, fault));
    reopen_generation(record);
    return ok;
}

bool apply_restart(struct session *session, const struct event *event, struct fault *fault) {
    struct record *record = &session->record;
    struct search *search = session->search;
    const struct run_plan *plan = &event->restart.plan;
    uint64_t late_below;
    if (search) {
        if (!corrected_replay_prepare(session, &late_below, fault) ||
            !learn_leftovers(search, fault)) {
            return false;
        }
        search_end_run(search);
    }
    restart_ledger_close_run(&record->restarts, &record->run.plan,
                             record_restart_situation(record).evaluations);
    // The small runs of BIPOP come on top of the most restarts.
    record->restarts.toward_max += event->restart.automatic && !plan->budget;
    run_plan_copy(&record->run.plan, plan);
    return record_begin_run(record, fault) &&
           (!search || (search_begin_run(search, fault) &&
                        (plan->starts_afresh || learn_history_anew(search, fault))));
}

// Those that go out again under new ids must be valid, and no longer follow from their draws.
static void place_again(const struct trial_list *list, const struct space *space,
                        bool to_hand_out) {
    for (size_t i = 0; i < list->used; i++) {
        struct trial *trial = list->slots[i].trial;
        if (trial && to_hand_out) {
            space_make_valid(space, trial->point);
        }
        if (trial) {
            trial_place(trial, space, trial->point);
        }
    }
}

// Coordinates mean something else under new bounds, so all that are held are worked out again.
static void follow_space(struct session *session, const struct axis *old_axes,
                         const double *estimates) {
    struct record *record = &session->record;
    const struct space *space = &record->spec.space;
    place_again(&record->history.pending, space, false);
    place_again(&record->generation.waiting, space, false);
    place_again(&record->generation.returned, space, true);
    record->generation.repeats_owed = 0;
    record->first_id_in_bounds = record->history.next_id;
    session_forget_best_valid(session);
    if (session->search && search_change_bounds(session->search, old_axes, estimates)) {
        reopen_generation(record);
    }
}

// Takes either bounds or choices, and NULL for the other.
static bool change_space(struct session *session, const double *bounds,
                         const struct choice_change *choices, struct fault *fault) {
    struct search *search = session->search;
    struct space *space = &session->record.spec.space;
    bool renews = search && choices;
    struct axis *old_axes = malloc(space->dimension * sizeof *old_axes);
    double *estimates = search ? search_hold_estimates(search) : NULL;
    bool ok = (old_axes && (estimates || !search)) || FAIL_NO_MEMORY(fault);
    if (ok) {
        memcpy(old_axes, space->axes, space->dimension * sizeof *old_axes);
        ok = (bounds ? space_set_bounds(space, bounds, fault)
                     : space_set_choices(space, choices, fault)) &&
             (!renews || search_renew_state(search, estimates, fault));
    }
    if (ok) {
        follow_space(session, old_axes, estimates);
        ok = !renews || learn_history_anew(search, fault);
    }
    free(old_axes);
    free(estimates);
    return ok;
}

bool apply_spec_change(struct session *session, const struct spec_change *change,
                       struct fault *fault) {
    if ((change->bounds && !change_space(session, change->bounds, NULL, fault)) ||
        (change->choices.count > 0 && !change_space(session, NULL, &change->choices, fault))) {
        return false;
    }
    struct spec_change *current = &session->record.spec.changeable;
    if (change->description != current->description) {
        free(current->description);
        current->description = change->description ? strdup(change->description) : NULL;
        if (change->description && !current->description) {
            return FAIL_NO_MEMORY(fault);
        }
    }
    current->stop = change->stop;
    current->preferences = change->preferences;
    return true;
}

void disown_open_trials(struct session *session, bool gives_up_batch) {
    struct record *record = &session->record;
    if (gives_up_batch && record->spec.method->batch_size) {
        reopen_generation(record);
    }
    place_again(&record->generation.returned, &record->spec.space, false);
    if (session->search) {
        session->search->late_below = record->history.next_id;
    }
}

// A state that does not read back is no damage: the trials are enough to go on from.
static bool replace_search(struct search *search, struct unpacker state, struct fault *fault) {
    size_t repeats = search->noise.repeats;
    if (!search_begin_run(search, fault)) {
        return false;
    }
    if (!tagged_read(state, search_fields, search)) {
        if (!search_begin_run(search, fault)) {
            return false;
        }
        history_view_clear(&search->view);
        search_lose_step(search, "a saved state does not read back");
        search->has_missed_a_report = true;
    }
    // A generation that has begun keeps its size.
    search->noise.repeats =
        search->record->generation.settings > 0 ? repeats : search->noise.repeats;
    return true;
}

bool apply_other_search(struct session *session, const struct event *event, struct fault *fault) {
    struct record *record = &session->record;
    struct search *search = session->search;
    if (event->kind == EVENT_RELEARN) {
        record->run.misleading = 0;
        record->can_relearn = false;
    }
    // A corrected replay works the search out for itself.
    if (search && search->is_relearning) {
        search->has_parted |= event->search.has_parted || event->kind == EVENT_RELEARN;
    } else if (search && !replace_search(search, event->search.state, fault)) {
        return false;
    }
    if (event->search.has_parted) {
        disown_open_trials(session, event->kind == EVENT_CARRY_OVER);
    }
    return true;
}
