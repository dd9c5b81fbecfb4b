#include "core/session/search.h"

#include "core/base/vector.h"

#include <math.h>
#include <stdlib.h>

// The default of stop.tol_value with several objectives, as a share of the front's box. A front can
// always be filled in further, so a budget is spent in full.
#define FRONT_TOLERANCE 1e-4

struct search *search_new(const struct record *record, struct fault *fault) {
    struct search *search = malloc(sizeof *search);
    if (!search) {
        (void)FAIL_NO_MEMORY(fault);
        return NULL;
    }
    const struct method *method = record->spec.method;
    const struct space *space = &record->spec.space;
    *search = (struct search){.record = record, .method = method};
    search->view.space = space;
    search->view.goal = &record->history.goal;
    search->view.limit = method->history_size ? method->history_size(space) : 0;
    bool has_memory = lagrangian_init(&search->lagrangian, space->measured) &&
                      estimates_init(&search->estimates, space);
    search->view.open[0] = &record->history.pending;
    search->view.open[1] = &record->generation.waiting;
    search->view.open[2] = &record->generation.returned;
    if (!(has_memory || FAIL_NO_MEMORY(fault)) || !search_begin_run(search, fault)) {
        search_free(search);
        return NULL;
    }
    return search;
}

void search_free(struct search *search) {
    if (search) {
        search->method->free(search->state);
        history_view_free(&search->view);
        lagrangian_free(&search->lagrangian);
        estimates_free(&search->estimates);
        free(search);
    }
}

void search_end_run(struct search *search) {
    const struct record *record = search->record;
    struct ended_run run = {
        .cost = search->progress.latest.median,
        .centre = search->method->centre(search->state),
        .first_id = record->run.first_id,
        .end_id = record->history.next_id,
        .is_doubted = record->run.misleading > 0 || search->has_missed_a_report,
    };
    estimates_end_run(&search->estimates, &run);
}

// For the record's run. NULL if there is no memory.
static void *create_state(struct search *search, const double *start) {
    const struct record *record = search->record;
    const struct run_plan *plan = &record->run.plan;
    struct method_setup setup = {
        .space = &record->spec.space,
        .options = record->spec.options,
        .seed = record->spec.seed,
        .run = record->restarts.count,
        .population = plan->population,
        .start = start,
        .sigma0 = plan->sigma0,
        .history = &search->view,
        .first_trial = record->run.first_id,
        .starts_afresh = plan->starts_afresh,
    };
    return search->method->create(&setup);
}

bool search_begin_run(struct search *search, struct fault *fault) {
    search->method->free(search->state);
    search->state = create_state(search, search->record->run.plan.start);
    progress_reset(&search->progress);
    noise_reset(&search->noise);
    lagrangian_reset(&search->lagrangian);
    search->late_below = 0;
    search->why_out_of_date = NULL;
    search->has_missed_a_report = false;
    search->has_parted = false;
    return search->state || FAIL_NO_MEMORY(fault);
}

void search_lose_step(struct search *search, const char *why) {
    if (search->is_relearning) {
        search->has_parted = true;
    } else if (!search->why_out_of_date) {
        search->why_out_of_date = why;
    }
}

void search_note_revision(struct search *search, unsigned revision) {
    if (revision != search->method->revision) {
        search_lose_step(search, "it is from another revision of its method");
    }
}

size_t search_generation_size(const struct search *search) {
    if (search->method->batch_size) {
        return search->method->batch_size(search->state);
    }
    size_t population = search->record->generation.population;
    return search->record->spec.handles_noise
               ? (population + noise_retests(population)) * search->noise.repeats
               : population;
}

bool search_sample(struct search *search, struct trial *trial, struct fault *fault) {
    const struct method *method = search->method;
    const struct generation *generation = &search->record->generation;
    struct method_request request = {trial->draw, generation->first_draw, generation->population,
                                     NULL};
    if (method->batch_size && request.draw - request.first_draw >= search_generation_size(search)) {
        return FAIL_DAMAGED(fault, "The record has more trials than their batch has settings.");
    }
    bool ok = method->propose
                  ? method->propose(search->state, &request, trial->search, &trial->label, fault)
                  : method->ask(search->state, &request, trial->search, fault);
    if (!ok) {
        return false;
    }
    const struct space *space = &search->record->spec.space;
    space_to_point(space, trial->search, trial->point);
    // Another choice may have stood in for a dropped one, and the result will be of that.
    for (size_t i = space->numeric; i < space->dimension; i++) {
        trial->search[i] = trial->point[space->axes[i].parameter];
    }
    return true;
}

void search_note_sample(struct search *search, const struct trial *trial) {
    if (search->method->note_proposal && !search->why_out_of_date) {
        search->method->note_proposal(search->state, search->has_parted ? 0 : trial->label);
    }
}

struct method_advice search_advice(const struct search *search) {
    return search->method->advise ? search->method->advise(search->state)
                                  : (struct method_advice){.recommendation = RECOMMEND_CENTRE};
}

// Values in a tiny unit would all count as equal.
double search_tol_value(const struct search *search) {
    enum { RANGES_PER_UNIT = 100 };
    double tolerance = search->record->spec.changeable.stop.tol_value;
    if (search->record->spec.space.objectives > 0 && tolerance == stop_rules_default().tol_value) {
        return search->record->spec.changeable.stop.max_evaluations ? 0 : FRONT_TOLERANCE;
    }
    double range = history_view_first_range(&search->view);
    return tolerance == stop_rules_default().tol_value && range > 0
               ? tolerance * fmin(1, RANGES_PER_UNIT * range)
               : tolerance;
}

unsigned search_stop_reasons(const struct search *search) {
    const struct spec *spec = &search->record->spec;
    struct stop_rules rules = spec->changeable.stop;
    struct method_advice advice = search_advice(search);
    if (advice.is_settled && !rules.max_evaluations) {
        return STOP_EXHAUSTED;
    }
    rules.tol_value = search_tol_value(search);
    unsigned reasons =
        stops_of_run(&rules, &spec->space, &search->progress, search->method, search->state);
    if (advice.is_exhausted) {
        return reasons & STOP_ALL_FAILED;
    }
    // Under noise the results stay level, while the estimate of the optimum keeps improving. A
    // session without a budget has to end some time: when its models can read no more results.
    bool goes_on = rules.max_evaluations || search->view.total < search->view.limit;
    return advice.sees_noise && goes_on ? reasons & ~(unsigned)STOP_STAGNATION : reasons;
}

double *search_hold_estimates(const struct search *search) {
    const struct space *space = &search->record->spec.space;
    double *points = vector_new(2 * space->count);
    if (points) {
        space_to_point(space, search->method->centre(search->state), points);
        space_to_point(space, search->estimates.earlier_centre, points + space->count);
    }
    return points;
}

bool search_change_bounds(struct search *search, const struct axis *old_axes,
                          const double *held_estimates) {
    const struct record *record = search->record;
    const struct space *space = &record->spec.space;
    struct estimates *estimates = &search->estimates;
    progress_forget_course(&search->progress);
    if (!space_allows(space, held_estimates)) {
        search->progress.latest.median = NAN;
        estimates->cut_off_at = record->history.next_id;
    }
    if (isfinite(estimates->earlier_cost) && !space_allows(space, held_estimates + space->count)) {
        estimates->earlier_cost = INFINITY;
        estimates->cut_off_at = record->history.next_id;
    }
    for (size_t i = 0; i < space->numeric; i++) {
        estimates->earlier_centre[i] =
            fold_transfer(&old_axes[i].fold, &space->axes[i].fold, estimates->earlier_centre[i]);
    }
    return search->method->change_bounds(search->state, old_axes);
}

bool search_renew_state(struct search *search, const double *held_estimates, struct fault *fault) {
    const struct space *space = &search->record->spec.space;
    double *start = vector_new(space->dimension);
    if (start) {
        space_to_search(space, held_estimates, start);
    }
    // Before the first ask, no choice has earned any favour.
    bool has_drawn = generation_has_drawn(&search->record->generation);
    for (size_t i = space->numeric; start && !has_drawn && i < space->dimension; i++) {
        start[i] = space->axes[i].start;
    }
    void *state = start ? create_state(search, start) : NULL;
    free(start);
    if (!state) {
        return FAIL_NO_MEMORY(fault);
    }
    search->method->free(search->state);
    search->state = state;
    search->late_below = search->record->history.next_id;
    return true;
}

void search_describe(struct search *search, struct history_row *row, double *mean) {
    const struct space *space = &search->record->spec.space;
    struct method_report report;
    search->method->report(search->state, &report);
    for (size_t i = 0; i < space->numeric; i++) {
        const struct parameter *parameter = space_axis_parameter(space, i);
        mean[i] = vector_clamp(space_axis_value(space, i, report.mean[i]), parameter->min,
                               parameter->max);
    }
    row->sigma = report.sigma;
    row->axis_ratio = report.axis_ratio;
    row->dimension = space->numeric;
    row->mean = mean;
    row->deviations = report.deviations;
    row->axis_lengths = report.axis_lengths;
}

void search_fields(void *state, struct tagged *fields) {
    struct search *search = state;
    const struct method *method = search->method;
    tagged_group(fields, 1, progress_fields, &search->progress);
    tagged_group(fields, 2, noise_fields, &search->noise);
    tagged_group(fields, 3, lagrangian_fields, &search->lagrangian);
    tagged_group(fields, 4, estimates_fields, &search->estimates);
    tagged_count(fields, 5, &search->late_below);
    tagged_group(fields, 6, method->lasting_fields, search->state);
    if (tagged_is_reading(fields) && search->record->run.revision != method->revision) {
        search_note_revision(search, search->record->run.revision);
        return;
    }
    if (method->working_fields) {
        tagged_group(fields, 7, method->working_fields, search->state);
    }
    if (search->view.limit > 0) {
        tagged_group(fields, 8, history_view_fields, &search->view);
        tagged_bool(fields, 9, &search->has_seen_noise);
    }
}
