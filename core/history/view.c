#include "core/history/view.h"

#include "core/base/size.h"
#include "core/base/sort.h"
#include "core/base/vector.h"
#include "core/history/front.h"
#include "core/space/features.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

// A full view drops an eighth of its rows at once, so that the others seldom have to move.
enum { FIRST_CAPACITY = 16, ROWS_PER_DROPPED_ROW = 8 };

static size_t objective_count(const struct history_view *view) {
    return view->goal->objectives ? view->space->objectives : 0;
}

void history_view_free(struct history_view *view) {
    free(view->ids);
    free(view->hashes);
    free(view->costs);
    free(view->readings);
    free(view->features);
    free(view->constraints);
    for (size_t k = 0; k < SPACE_MAX_OBJECTIVES; k++) {
        free(view->objective_costs[k]);
        free(view->objective_readings[k]);
    }
}

size_t history_view_footprint(const struct space *space, size_t rows) {
    enum { ID_HASH_COST_AND_READING = 4 };
    return rows *
           (ID_HASH_COST_AND_READING + space->dimension + space->limits + 2 * space->objectives) *
           sizeof(double);
}

// On failure it returns the array as it was.
static void *resized(void *array, size_t numbers, bool *ok) {
    void *larger = realloc(array, (numbers + 1) * sizeof(double));
    *ok = *ok && larger;
    return larger ? larger : array;
}

static bool reserve(struct history_view *view, size_t rows) {
    if (rows <= view->capacity) {
        return true;
    }
    size_t capacity = size_min(view->limit, FIRST_CAPACITY + rows + rows / 2);
    bool ok = true;
    view->ids = resized(view->ids, capacity, &ok);
    view->hashes = resized(view->hashes, capacity, &ok);
    view->costs = resized(view->costs, capacity, &ok);
    view->readings = resized(view->readings, capacity, &ok);
    view->features = resized(view->features, capacity * view->space->dimension, &ok);
    view->constraints = resized(view->constraints, capacity * view->space->limits, &ok);
    for (size_t k = 0; k < objective_count(view); k++) {
        view->objective_costs[k] = resized(view->objective_costs[k], capacity, &ok);
        view->objective_readings[k] = resized(view->objective_readings[k], capacity, &ok);
    }
    view->capacity = ok ? capacity : view->capacity;
    return ok;
}

// Every array has eight bytes per number.
static void move_numbers(void *array, size_t width, size_t to, size_t from, size_t rows) {
    size_t row = width * sizeof(double);
    memmove((char *)array + to * row, (char *)array + from * row, rows * row);
}

static void move_rows(struct history_view *view, size_t to, size_t from, size_t rows) {
    move_numbers(view->ids, 1, to, from, rows);
    move_numbers(view->hashes, 1, to, from, rows);
    move_numbers(view->costs, 1, to, from, rows);
    move_numbers(view->readings, 1, to, from, rows);
    move_numbers(view->features, view->space->dimension, to, from, rows);
    move_numbers(view->constraints, view->space->limits, to, from, rows);
    for (size_t k = 0; k < objective_count(view); k++) {
        move_numbers(view->objective_costs[k], 1, to, from, rows);
        move_numbers(view->objective_readings[k], 1, to, from, rows);
    }
}

static void remove_rows(struct history_view *view, size_t first, size_t count) {
    view->count -= count;
    move_rows(view, first, first + count, view->count - first);
}

bool history_view_front_costs(const struct history_view *view, size_t index, double *costs) {
    bool is_eligible = history_view_is_feasible(view, index);
    for (size_t k = 0; k < objective_count(view); k++) {
        costs[k] = goal_front_cost(view->goal, k, view->objective_readings[k][index]);
        is_eligible = is_eligible && !isnan(costs[k]);
    }
    return is_eligible;
}

static bool is_on_front(const struct history_view *view, const struct front *front, size_t index) {
    double costs[SPACE_MAX_OBJECTIVES];
    return history_view_front_costs(view, index, costs) && !front_beats(front, costs);
}

// A part of the front may have been finished long ago, so its rows outlast the others. Where they
// fill the older half of the view, every second one goes. False if there is no memory.
static bool drop_rows_off_front(struct history_view *view, size_t wanted) {
    struct front front = {.objectives = objective_count(view)};
    bool ok = true;
    for (size_t i = view->count; ok && i-- > 0;) {
        double costs[SPACE_MAX_OBJECTIVES];
        ok = !history_view_front_costs(view, i, costs) || front_add(&front, i, costs);
    }
    size_t off_front = 0;
    for (size_t i = 0; i < view->count / 2; i++) {
        off_front += !is_on_front(view, &front, i);
    }
    size_t of_front = wanted - size_min(wanted, off_front);
    size_t kept = 0;
    size_t next = 0;
    for (size_t passed = 0; ok && next - kept < wanted && next < view->count; next++) {
        bool is_member = is_on_front(view, &front, next);
        passed += is_member;
        if (is_member && (passed % 2 == 1 || passed > 2 * of_front)) {
            move_rows(view, kept++, next, 1);
        }
    }
    remove_rows(view, kept, next - kept);
    front_free(&front);
    return ok;
}

static bool drop_old_rows(struct history_view *view) {
    size_t wanted = 1 + view->count / ROWS_PER_DROPPED_ROW;
    if (objective_count(view) > 0) {
        return drop_rows_off_front(view, wanted);
    }
    remove_rows(view, 0, wanted);
    return true;
}

static uint64_t hash_of(const struct history_view *view, const double *features) {
    return XXH3_64bits(features, view->space->dimension * sizeof *features);
}

// The two limits of a band are kept apart. Each excess is then as smooth as the reading, where the
// larger of them has a narrow valley that a model would miss.
static void find_excesses(const struct space *space, const double *readings, double *excesses) {
    double *of_mins = excesses + space->measured;
    for (size_t k = 0; k < space->measured; k++) {
        if (space->named_constraints && constraint_is_band(&space->named_constraints[k])) {
            excesses[k] = readings[k] - space->named_constraints[k].max;
            *of_mins++ = space->named_constraints[k].min - readings[k];
        } else {
            excesses[k] = constraint_excess(space, k, readings[k]);
        }
    }
}

static void set_objective(struct history_view *view, size_t objective, size_t index,
                          double reading) {
    struct goal goal = goal_of_objective(view->goal, objective);
    view->objective_readings[objective][index] = reading;
    view->objective_costs[objective][index] = isnan(reading) ? INFINITY : goal_cost(&goal, reading);
}

void history_view_of_objective(const struct history_view *view, size_t objective,
                               struct objective_view *single) {
    *single = (struct objective_view){goal_of_objective(view->goal, objective), *view};
    single->view.goal = &single->goal;
    single->view.costs = view->objective_costs[objective];
    single->view.readings = view->objective_readings[objective];
}

static void set_result(struct history_view *view, size_t index, const struct trial *trial,
                       double cost) {
    double *excesses = view->constraints + index * view->space->limits;
    view->costs[index] = cost;
    // A failure has no readings, and may still hold those of the result that it replaced.
    if (trial->status == TRIAL_COMPLETED) {
        view->readings[index] = trial->value;
        find_excesses(view->space, trial->readings, excesses);
    } else {
        view->readings[index] = NAN;
        vector_fill(excesses, view->space->limits, 0);
    }
    for (size_t k = 0; k < objective_count(view); k++) {
        set_objective(view, k, index,
                      trial->status == TRIAL_COMPLETED ? trial_objectives(trial, view->space)[k]
                                                       : NAN);
    }
    view->changes++;
}

bool history_view_add(struct history_view *view, const struct trial *trial, double cost) {
    if ((view->count == view->limit && !drop_old_rows(view)) || !reserve(view, view->count + 1)) {
        return false;
    }
    size_t index = view->count++;
    features_of_point(view->space, trial->point, view->features + index * view->space->dimension);
    view->ids[index] = trial->id;
    view->hashes[index] = hash_of(view, history_view_row(view, index));
    set_result(view, index, trial, cost);
    view->latest_draw = trial->draw > view->latest_draw ? trial->draw : view->latest_draw;
    view->total++;
    return true;
}

bool history_view_is_feasible(const struct history_view *view, size_t index) {
    return isfinite(view->costs[index]) &&
           excesses_are_none(history_view_constraints(view, index), view->space->limits);
}

size_t history_view_find_id(const struct history_view *view, uint64_t id) {
    for (size_t i = view->count; i-- > 0;) {
        if (view->ids[i] == id) {
            return i;
        }
    }
    return view->count;
}

size_t history_view_find(const struct history_view *view, const double *features, size_t end) {
    uint64_t hash = hash_of(view, features);
    for (size_t i = end; i-- > 0;) {
        if (view->hashes[i] == hash) {
            return i;
        }
    }
    return view->count;
}

bool history_view_repeats_disagree(const struct history_view *view) {
    enum { COMPARED_ROWS = 128 };
    size_t first = view->count - size_min(view->count, COMPARED_ROWS);
    for (size_t i = first; i < view->count; i++) {
        for (size_t j = first; j < i; j++) {
            if (view->hashes[i] == view->hashes[j] && view->costs[i] != view->costs[j] &&
                isfinite(view->costs[i] - view->costs[j])) {
                return true;
            }
        }
    }
    return false;
}

double history_view_first_range(const struct history_view *view) {
    enum { FIRST_VALUES = 16 };
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t i = 0, taken = 0; i < view->count && (taken < FIRST_VALUES || low == high); i++) {
        if (isfinite(view->costs[i])) {
            low = fmin(low, view->costs[i]);
            high = fmax(high, view->costs[i]);
            taken++;
        }
    }
    return fmax(0, high - low);
}

bool history_view_correct(struct history_view *view, const struct trial *trial, double cost) {
    size_t index = history_view_find_id(view, trial->id);
    if (index == view->count) {
        return false;
    }
    if (trial_status_is_evaluation(trial->status)) {
        set_result(view, index, trial, cost);
    } else {
        remove_rows(view, index, 1);
        view->total--;
        view->changes++;
    }
    return true;
}

void history_view_clear(struct history_view *view) {
    view->count = 0;
    view->total = 0;
    view->changes++;
}

static int by_draw(const void *left, const void *right) {
    const struct trial *a = *(const struct trial *const *)left;
    const struct trial *b = *(const struct trial *const *)right;
    return (a->draw > b->draw) - (a->draw < b->draw);
}

size_t history_view_out(const struct history_view *view, uint64_t first_id, uint64_t first_draw,
                        const struct trial **trials, size_t most) {
    size_t count = 0;
    for (size_t k = 0; k < HISTORY_VIEW_OPEN_LISTS; k++) {
        const struct trial_list *list = view->open[k];
        for (size_t i = list->used; i-- > 0 && count < most;) {
            const struct trial *trial = list->slots[i].trial;
            if (trial && !trial->observed && trial->copy == 0 && trial->id >= first_id &&
                trial->draw >= first_draw) {
                trials[count++] = trial;
            }
        }
    }
    sort_items((void *)trials, count, sizeof *trials, by_draw);
    return count;
}

// The rows have no defaults, so a field that is missing fails the read.
static void check_rows(struct history_view *view, struct tagged *fields) {
    for (size_t i = 0; i < view->count && !fields->in.failed; i++) {
        tagged_require(fields, space_has_choices(view->space, history_view_row(view, i)));
        view->hashes[i] = hash_of(view, history_view_row(view, i));
    }
    view->count = fields->in.failed ? 0 : view->count;
    view->changes++;
}

static void walk_numbers(struct tagged *fields, unsigned tag, double *numbers, size_t count) {
    tagged_require(fields, count == 0 || tagged_has(fields, tag));
    tagged_reals(fields, tag, numbers, count);
}

// They are saved only where they do not follow from the costs.
static void walk_readings(struct history_view *view, struct tagged *fields, unsigned tag) {
    if (view->goal->matches) {
        walk_numbers(fields, tag, view->readings, view->count);
        return;
    }
    for (size_t i = 0; tagged_is_reading(fields) && !fields->in.failed && i < view->count; i++) {
        view->readings[i] = isfinite(view->costs[i]) ? goal_value(view->goal, view->costs[i]) : NAN;
    }
}

static void walk_objectives(struct history_view *view, struct tagged *fields, unsigned first_tag) {
    for (unsigned k = 0; k < objective_count(view); k++) {
        walk_numbers(fields, first_tag + k, view->objective_readings[k], view->count);
        for (size_t i = 0; tagged_is_reading(fields) && !fields->in.failed && i < view->count;
             i++) {
            set_objective(view, k, i, view->objective_readings[k][i]);
        }
    }
}

void history_view_fields(void *state, struct tagged *fields) {
    struct history_view *view = state;
    tagged_size(fields, 1, &view->count, view->limit);
    tagged_count(fields, 2, &view->total);
    tagged_count(fields, 3, &view->latest_draw);
    tagged_require(fields, reserve(view, view->count) && (!view->count || tagged_has(fields, 4)));
    tagged_counts(fields, 4, view->ids, view->count);
    walk_numbers(fields, 5, view->costs, view->count);
    walk_numbers(fields, 6, view->features, view->count * view->space->dimension);
    walk_numbers(fields, 7, view->constraints, view->count * view->space->limits);
    walk_readings(view, fields, 8);
    walk_objectives(view, fields, 10);
    if (tagged_is_reading(fields)) {
        check_rows(view, fields);
    }
}
