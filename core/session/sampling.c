#include "core/session/sampling.h"

#include "core/base/vector.h"
#include "core/space/features.h"

#include <stdlib.h>

static bool note_list(struct point_set *set, const struct space *space,
                      const struct trial_list *list, uint64_t first_id, struct fault *fault) {
    for (size_t i = list->used; i > 0 && list->slots[i - 1].id >= first_id; i--) {
        const struct trial *trial = list->slots[i - 1].trial;
        if (trial && !point_set_add(set, space, trial->point, fault)) {
            return false;
        }
    }
    return true;
}

static bool note_open(struct point_set *set, const struct record *record, uint64_t first_pending,
                      struct fault *fault) {
    const struct space *space = &record->spec.space;
    return note_list(set, space, &record->history.pending, first_pending, fault) &&
           note_list(set, space, &record->generation.waiting, 0, fault) &&
           note_list(set, space, &record->generation.returned, 0, fault);
}

bool sampling_begin(struct sampling *sampling, struct session *session, struct fault *fault) {
    const struct record *record = &session->record;
    const struct space *space = &record->spec.space;
    *sampling = (struct sampling){0};
    if (!space_samples_can_coincide(space)) {
        return true;
    }
    if (!(sampling->numbers = vector_new(space->count + space->dimension + space->numeric))) {
        return FAIL_NO_MEMORY(fault);
    }
    double *spread = sampling->numbers + space->count + space->dimension;
    struct method_report report;
    session->search->method->report(session->search->state, &report);
    vector_copy(spread, report.deviations, space->numeric);
    sampling->of_history.spread = sampling->of_generation.spread = sampling->of_ask.spread = spread;
    return note_open(&sampling->of_generation, record, record->generation.first_id, fault);
}

void sampling_end(struct sampling *sampling) {
    point_set_free(&sampling->of_history);
    point_set_free(&sampling->of_generation);
    point_set_free(&sampling->of_ask);
    free(sampling->numbers);
}

// The trial keeps its draw: were the step to a free setting learned too, sigma could never shrink.
static void move_trial(struct trial *trial, const struct space *space, const double *point,
                       double *search) {
    space_to_search(space, point, search);
    for (size_t i = 0; i < space->dimension; i++) {
        size_t parameter = space->axes[i].parameter;
        if (point[parameter] != trial->point[parameter]) {
            trial->search[i] = i < space->numeric ? fold_image_near(&space->axes[i].fold, search[i],
                                                                    trial->search[i])
                                                  : search[i];
        }
    }
    vector_copy(trial->point, point, space->count);
    trial->moved = trial->label != 0;
}

// Without noise, a second result of a setting tells a model nothing.
static bool avoids_history(const struct search *search) {
    struct method_advice advice = search_advice(search);
    const struct record *record = search->record;
    return search->view.limit > 0 && space_is_discrete(&record->spec.space) &&
           !advice.repeats_disagree && !advice.is_exhausted && !record->spec.handles_noise &&
           !record->history.goal.ranks;
}

static bool note_history(struct sampling *sampling, const struct search *search,
                         struct fault *fault) {
    const struct space *space = &search->record->spec.space;
    for (size_t i = 0; i < search->view.count; i++) {
        features_to_point(space, history_view_row(&search->view, i), sampling->numbers);
        // The way back from a log scale ends a rounding error off the level.
        for (size_t k = 0; k < space->count; k++) {
            const struct parameter *parameter = &space->parameters[k];
            if (parameter->log_scale) {
                sampling->numbers[k] = parameter_nearest(parameter, sampling->numbers[k]);
            }
        }
        if (!point_set_add(&sampling->of_history, space, sampling->numbers, fault)) {
            return false;
        }
    }
    return note_open(&sampling->of_history, search->record, 0, fault);
}

// Once the history has used every setting, only those of the generation are avoided, and then only
// those of this ask.
static bool make_distinct(struct sampling *sampling, const struct search *search,
                          struct trial *trial, struct fault *fault) {
    const struct spec *spec = &search->record->spec;
    const struct space *space = &spec->space;
    if (sampling->of_history.count == 0 && avoids_history(search) &&
        !note_history(sampling, search, fault)) {
        return false;
    }
    struct random_key key = {spec->seed, RANDOM_DISTINCT, trial->draw, 0};
    struct point_set *sets[] = {&sampling->of_history, &sampling->of_generation, &sampling->of_ask};
    double *other = sampling->numbers;
    // The finalists of an exhausted grid are meant to be repeated.
    size_t first = search_advice(search).is_exhausted ? 3 : sampling->of_history.count == 0;
    for (size_t k = first; k < 3 && point_set_has(sets[k], space, trial->point); k++) {
        if (point_set_find_other(sets[k], space, trial->point, key, other)) {
            move_trial(trial, space, other, other + space->count);
            break;
        }
    }
    return true;
}

static struct trial *sample_trial(struct sampling *sampling, struct session *session,
                                  struct fault *fault) {
    const struct record *record = &session->record;
    struct trial *trial = trial_new(&record->spec.space);
    if (!trial) {
        (void)FAIL_NO_MEMORY(fault);
        return NULL;
    }
    trial->generation = record->generation.number;
    trial->draw = record->generation.next_draw;
    if (!search_sample(session->search, trial, fault) ||
        (sampling->numbers && !make_distinct(sampling, session->search, trial, fault))) {
        free(trial);
        return NULL;
    }
    return trial;
}

static struct trial *repeat_lead(const struct record *record, struct fault *fault) {
    const struct generation *generation = &record->generation;
    struct trial *trial = trial_clone(generation->lead.slots[0].trial, &record->spec.space);
    if (!trial) {
        (void)FAIL_NO_MEMORY(fault);
        return NULL;
    }
    trial->repeat_of = trial->id;
    trial->copy = (unsigned)(generation->next_draw - trial->draw);
    trial->draw = generation->next_draw;
    return trial;
}

// A setting that came back goes out again before any new one is drawn.
static struct trial *next_trial(struct sampling *sampling, struct session *session,
                                struct fault *fault) {
    struct generation *generation = &session->record.generation;
    if (generation->returned.count > 0) {
        struct trial *trial =
            trial_list_swap_out(&generation->returned, generation->returned.count - 1);
        trial->attempt++;
        // It may have been out while its bounds or its choice went.
        const struct space *space = &session->record.spec.space;
        if (trial->id < session->record.first_id_in_bounds && !space_allows(space, trial->point)) {
            space_make_valid(space, trial->point);
            trial_place(trial, space, trial->point);
        }
        return trial;
    }
    return generation->repeats_owed > 0 ? repeat_lead(&session->record, fault)
                                        : sample_trial(sampling, session, fault);
}

struct trial *sampling_next(struct sampling *sampling, struct session *session,
                            struct fault *fault) {
    const struct space *space = &session->record.spec.space;
    struct trial *trial = next_trial(sampling, session, fault);
    if (!trial) {
        return NULL;
    }
    trial->id = session->record.history.next_id;
    if (sampling->numbers &&
        (!point_set_add(&sampling->of_generation, space, trial->point, fault) ||
         !point_set_add(&sampling->of_ask, space, trial->point, fault) ||
         (sampling->of_history.count > 0 &&
          !point_set_add(&sampling->of_history, space, trial->point, fault)))) {
        free(trial);
        return NULL;
    }
    return trial;
}
