#include "core/session/record.h"

#include "core/base/size.h"
#include <inttypes.h>
#include <stdlib.h>

bool record_init(struct record *record, struct spec *spec, struct journal journal,
                 struct fault *fault) {
    *record = (struct record){.spec = *spec, .journal = journal, .generation.next_draw = 1};
    *spec = (struct spec){0};
    const struct space *space = &record->spec.space;
    struct goal goal = {.space = space,
                        .objectives = record->spec.objectives,
                        .preferences = &record->spec.changeable.preferences};
    goal = space->objectives > 0 ? goal : goal_of_objective(&goal, 0);
    if (!history_init(&record->history, goal, fault) ||
        !run_plan_init(&record->run.plan, space, fault)) {
        return false;
    }
    record->run.plan.population = (size_t)record->spec.options[METHOD_OPTION_POPULATION];
    record->run.plan.adapt_population = record->spec.adapt_population;
    return record_begin_run(record, fault);
}

void record_free(struct record *record) {
    run_plan_free(&record->run.plan);
    generation_free(&record->generation);
    history_free(&record->history);
    spec_free(&record->spec);
}

bool record_fit_population(const struct record *record, size_t *population, struct fault *fault) {
    const struct spec *spec = &record->spec;
    if (*population == 0 || *population > method_population_limit(spec->space.dimension)) {
        return FAIL_DAMAGED(fault, "The record has a population that no run can have.");
    }
    size_t least = (size_t)spec->method->options[METHOD_OPTION_POPULATION].min;
    *population = *population < least ? least : *population;
    return true;
}

bool record_begin_run(struct record *record, struct fault *fault) {
    struct run *run = &record->run;
    *run = (struct run){.plan = run->plan,
                        .revision = run->revision,
                        .first_id = record->history.next_id,
                        .evaluations_before = history_evaluations(&record->history)};
    if (!record_fit_population(record, &run->plan.population, fault)) {
        return false;
    }
    generation_open(&record->generation, run->first_id, run->plan.population);
    return true;
}

bool record_add_pending(struct record *record, struct trial *trial, struct fault *fault) {
    record->run.pending += trial->id >= record->run.first_id;
    record->generation.pending += trial->id >= record->generation.first_id;
    return history_add_pending(&record->history, trial, fault);
}

struct trial *record_fetch(const struct record *record, uint64_t id, bool as_asked,
                           struct fault *fault) {
    const struct space *space = &record->spec.space;
    struct trial *trial = trial_new(space);
    if (!trial) {
        (void)FAIL_NO_MEMORY(fault);
        return NULL;
    }
    trial->id = id;
    if (!record->journal.fetch(record->journal.context, trial, as_asked, fault)) {
        free(trial);
        return NULL;
    }
    if (trial->changed || trial->draw == 0 || id < record->first_id_in_bounds) {
        trial_place(trial, space, trial->point);
    }
    // A method uses them as indices.
    if (!space_has_choices(space, trial->search)) {
        (void)FAIL_DAMAGED(fault, "Trial %" PRIu64 " has a choice that does not exist.", id);
        free(trial);
        return NULL;
    }
    return trial;
}

struct best_search {
    const struct record *record;
    bool (*accepts)(const struct record *record, const struct trial *trial);
    struct trial *best;
};

static bool keep_if_best(void *context, const struct trial *trial, struct fault *fault) {
    (void)fault;
    const struct best_search *search = context;
    if (search->accepts(search->record, trial)) {
        goal_keep_better(&search->record->history.goal, trial, search->best);
    }
    return true;
}

bool record_find_best(const struct record *record,
                      bool (*accepts)(const struct record *record, const struct trial *trial),
                      struct trial *best, struct fault *fault) {
    best->id = 0;
    return record->journal.scan(record->journal.context, 0, keep_if_best,
                                &(struct best_search){record, accepts, best}, fault);
}

static bool is_within_searched_bounds(const struct space *space, const double *point) {
    for (size_t i = 0; i < space->numeric; i++) {
        const struct parameter *parameter = space_axis_parameter(space, i);
        double value = point[space->axes[i].parameter];
        if (value < parameter->min || value > parameter->max) {
            return false;
        }
    }
    return true;
}

bool record_was_asked_in_bounds(const struct record *record, const struct trial *trial) {
    return trial->draw != 0 && trial->id >= record->first_id_in_bounds;
}

// Only a setting that was meant to be within the bounds can have left them by an error.
bool record_is_valid_today(const struct record *record, const struct trial *trial) {
    const struct space *space = &record->spec.space;
    return space_nearly_allows(space, trial->point) &&
           (record_was_asked_in_bounds(record, trial) ||
            is_within_searched_bounds(space, trial->point));
}

unsigned record_stop_reasons(const struct record *record) {
    return stops_of_session(&record->spec.changeable.stop, &record->history) |
           record->run.stop_reasons;
}

size_t record_budget_left(const struct record *record) {
    uint64_t budget = record->spec.changeable.stop.max_evaluations;
    uint64_t taken = history_evaluations(&record->history) + record->history.pending.count;
    if (budget == 0) {
        return SIZE_MAX;
    }
    return budget > taken ? budget - taken : 0;
}

struct restart_situation record_restart_situation(const struct record *record) {
    const struct spec *spec = &record->spec;
    uint64_t all = history_evaluations(&record->history);
    uint64_t before = record->run.evaluations_before;
    return (struct restart_situation){
        .rules = &spec->restarts,
        .stop = &spec->changeable.stop,
        .space = &spec->space,
        .method = spec->method,
        .seed = spec->seed,
        .first_population = spec->options[METHOD_OPTION_POPULATION],
        .ledger = &record->restarts,
        .plan = &record->run.plan,
        // Corrections can take back evaluations of earlier runs.
        .evaluations = all > before ? all - before : 0,
    };
}

// When everything fails, the evaluator is the likely cause, and another run would not help.
bool record_restart_is_due(const struct record *record) {
    const struct run *run = &record->run;
    if ((!run->stop_reasons && !run->plan.budget) ||
        run->stop_reasons & (STOP_ALL_FAILED | STOP_EXHAUSTED)) {
        return false;
    }
    struct restart_situation situation = record_restart_situation(record);
    // Only between generations: within one, the end would depend on the number of workers.
    bool is_spent = run->plan.budget && situation.evaluations >= run->plan.budget &&
                    record->generation.next_draw == record->generation.first_draw;
    return (run->stop_reasons || is_spent) && restarts_are_left(&situation) &&
           !stops_of_session(situation.stop, &record->history);
}

uint64_t record_memory(const struct record *record, size_t population, size_t more_trials) {
    size_t trials = record->history.pending.count + record->generation.waiting.count;
    const struct spec *spec = &record->spec;
    size_t limit = spec->method->history_size ? spec->method->history_size(&spec->space) : 0;
    size_t rows = size_min(limit, history_evaluations(&record->history));
    return spec_memory(spec, population, trials + more_trials) +
           2 * history_view_footprint(&spec->space, rows - size_min(rows, SPEC_USUAL_ROWS));
}

bool record_reserve(const struct record *record, size_t population, size_t more_trials,
                    struct fault *fault) {
    const struct journal *journal = &record->journal;
    return !journal->reserve ||
           journal->reserve(journal->context, record_memory(record, population, more_trials),
                            fault);
}
