#include "core/session/snapshot.h"

#include "core/base/vector.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

struct snapshot {
    struct session *session;
    struct record *record;
    struct fault *fault;
    bool has_fault; // so a failed read has a better cause than that the bytes do not fit
    // The list and the trial that the walk is at.
    struct trial_list *list;
    struct trial *trial;
};

static bool check(struct snapshot *snapshot, struct tagged *fields, bool ok) {
    snapshot->has_fault |= !ok;
    tagged_require(fields, ok);
    return ok;
}

static bool is_reading_well(const struct tagged *fields) {
    return tagged_is_reading(fields) && !fields->in.failed;
}

static void spec_fields(void *state, struct tagged *fields) {
    struct snapshot *snapshot = state;
    struct spec *spec = &snapshot->record->spec;
    struct spec_change *change = &spec->changeable;
    if (tagged_is_reading(fields)) {
        free(change->description);
        change->description = NULL;
    } else if (snapshot->record->first_id_in_bounds) {
        change->bounds = vector_new(2 * spec->space.count);
        fields->out->failed |=
            !change->bounds || !space_get_choices(&spec->space, &change->choices);
        if (change->bounds) {
            space_get_bounds(&spec->space, change->bounds);
        }
    }
    spec_change_walk(change, &spec->space, fields);
    if (is_reading_well(fields) && change->bounds) {
        check(snapshot, fields, space_set_bounds(&spec->space, change->bounds, snapshot->fault));
    }
    if (is_reading_well(fields)) {
        check(snapshot, fields, space_set_choices(&spec->space, &change->choices, snapshot->fault));
    }
    choice_change_free(&change->choices);
    free(change->bounds);
    change->bounds = NULL;
}

static void history_fields(void *state, struct tagged *fields) {
    struct history *history = state;
    tagged_count(fields, 1, &history->next_id);
    for (unsigned status = 0; status < TRIAL_STATUS_COUNT; status++) {
        tagged_count(fields, 2 + status, &history->counts[status]);
    }
    // The tags up to here are kept for more statuses.
    tagged_count(fields, 20, &history->unasked);
    tagged_bool(fields, 21, &history->goal.ranks);
    tagged_count(fields, 22, &history->winners);
    tagged_count(fields, 23, &history->elapsed);
    tagged_require(fields, history->elapsed <= HISTORY_MOST_ELAPSED);
    if (tagged_is_reading(fields)) {
        history_set_elapsed(history, history->elapsed);
    }
}

static void run_fields(void *state, struct tagged *fields) {
    struct run *run = state;
    tagged_group(fields, 1, run_plan_fields, &run->plan);
    run->revision = tagged_choice(fields, 2, run->revision, UINT_MAX);
    tagged_count(fields, 3, &run->first_id);
    tagged_count(fields, 4, &run->evaluations_before);
    tagged_count(fields, 5, &run->misleading);
    run->stop_reasons = tagged_choice(fields, 6, run->stop_reasons, UINT_MAX);
    tagged_bool(fields, 7, &run->is_unjudged);
}

// The journal has the trial as it is today; the snapshot, its result as it was then.
static void trial_fields(void *state, struct tagged *fields) {
    struct snapshot *snapshot = state;
    const struct space *space = &snapshot->record->spec.space;
    uint64_t id = snapshot->trial ? snapshot->trial->id : 0;
    fields->omits_zeros = true;
    tagged_count(fields, 1, &id);
    if (is_reading_well(fields)) {
        snapshot->trial = record_fetch(snapshot->record, id, true, snapshot->fault);
        check(snapshot, fields, snapshot->trial);
    }
    struct trial *trial = snapshot->trial;
    if (!trial) {
        return;
    }
    if (tagged_is_reading(fields)) {
        trial_set_result(trial, space, TRIAL_PENDING, NAN, NULL);
        trial->told = false;
    }
    trial->status = tagged_choice(fields, 2, trial->status, TRIAL_STATUS_COUNT - 1);
    if (trial->status == TRIAL_COMPLETED) {
        tagged_real(fields, 3, &trial->value);
        tagged_reals(fields, 4, trial->readings, space_reading_count(space));
    }
    tagged_bool(fields, 5, &trial->told);
    tagged_count(fields, 6, &trial->batch_end);
    trial->attempt = tagged_choice(fields, 7, trial->attempt, LAST_ATTEMPT);
    tagged_count(fields, 8, &trial->lease);
    tagged_require(fields, trial->lease <= TRIAL_MAX_LEASE);
    tagged_bool(fields, 9, &trial->observed);
    if (tagged_is_reading(fields) ? tagged_has(fields, 10) : trial->injected) {
        tagged_reals(fields, 10, trial->point, space->count);
        tagged_require(fields, space_can_hold(space, trial->point));
        if (is_reading_well(fields)) {
            trial_place(trial, space, trial->point);
        }
    }
}

// NULL if it does not read back.
static struct trial *read_trial(struct snapshot *snapshot, struct tagged *fields, unsigned tag) {
    snapshot->trial = NULL;
    tagged_group(fields, tag, trial_fields, snapshot);
    if (fields->in.failed) {
        free(snapshot->trial);
        return NULL;
    }
    return snapshot->trial;
}

static void read_list(struct snapshot *snapshot, struct tagged *fields) {
    struct record *record = snapshot->record;
    struct trial_list *list = snapshot->list;
    for (unsigned tag = 1; tagged_has(fields, tag); tag++) {
        struct trial *trial = read_trial(snapshot, fields, tag);
        if (trial) {
            check(snapshot, fields,
                  list == &record->history.pending
                      ? record_add_pending(record, trial, snapshot->fault)
                      : trial_list_append(list, trial, snapshot->fault));
        }
    }
}

static void list_fields(void *state, struct tagged *fields) {
    struct snapshot *snapshot = state;
    if (tagged_is_reading(fields)) {
        read_list(snapshot, fields);
        return;
    }
    unsigned tag = 1;
    for (size_t i = 0; i < snapshot->list->used; i++) {
        snapshot->trial = snapshot->list->slots[i].trial;
        if (snapshot->trial) {
            tagged_group(fields, tag++, trial_fields, snapshot);
        }
    }
}

static void walk_list(struct snapshot *snapshot, struct tagged *fields, unsigned tag,
                      struct trial_list *list) {
    snapshot->list = list;
    tagged_group(fields, tag, list_fields, snapshot);
}

static void walk_best(struct snapshot *snapshot, struct tagged *fields, unsigned tag) {
    struct history *history = &snapshot->record->history;
    if (tagged_is_reading(fields)) {
        struct trial *best = read_trial(snapshot, fields, tag);
        if (best) {
            trial_copy(history->best, best, history->goal.space);
        }
        free(best);
    } else if (history->best->id) {
        snapshot->trial = history->best;
        tagged_group(fields, tag, trial_fields, snapshot);
    }
}

static bool check_record(struct record *record, struct fault *fault) {
    struct generation *generation = &record->generation;
    return record_fit_population(record, &record->run.plan.population, fault) &&
           record_fit_population(record, &generation->population, fault) &&
           (generation->repeats_owed == 0 || generation->lead.count > 0 ||
            FAIL_DAMAGED(fault, "The snapshot owes repeats of no trial."));
}

static void session_fields(void *state, struct tagged *fields) {
    struct snapshot *snapshot = state;
    struct record *record = snapshot->record;
    struct search *search = snapshot->session->search;
    tagged_group(fields, 1, spec_fields, snapshot);
    tagged_group(fields, 2, history_fields, &record->history);
    tagged_group(fields, 3, generation_fields, &record->generation);
    tagged_group(fields, 4, run_fields, &record->run);
    tagged_group(fields, 5, restart_ledger_fields, &record->restarts);
    tagged_group(fields, 6, lag_fields, &record->lag);
    tagged_count(fields, 7, &record->first_id_in_bounds);
    tagged_bool(fields, 8, &record->can_relearn);
    walk_best(snapshot, fields, 9);
    walk_list(snapshot, fields, 10, &record->history.pending);
    walk_list(snapshot, fields, 11, &record->generation.waiting);
    walk_list(snapshot, fields, 12, &record->generation.returned);
    walk_list(snapshot, fields, 13, &record->generation.lead);
    // The search comes last, so a snapshot without it is cut short. The tags before it are kept
    // for more of the record.
    tagged_require(fields, tagged_has(fields, 30));
    if (is_reading_well(fields)) {
        check(snapshot, fields,
              check_record(record, snapshot->fault) &&
                  (!search || search_begin_run(search, snapshot->fault)));
    }
    if (search) {
        tagged_group(fields, 30, search_fields, search);
    }
}

void snapshot_write(struct session *session, struct buffer *out) {
    struct snapshot snapshot = {.session = session, .record = &session->record};
    tagged_write(out, session_fields, &snapshot);
}

bool snapshot_read(struct session *session, struct unpacker in, struct fault *fault) {
    struct snapshot snapshot = {.session = session, .record = &session->record, .fault = fault};
    return tagged_read(in, session_fields, &snapshot) ||
           (!snapshot.has_fault && FAIL_DAMAGED(fault, "The snapshot does not read back."));
}
