#include "core/history/view.h"

#include "core/base/size.h"
#include "core/base/sort.h"
#include "core/base/vector.h"
#include "core/space/features.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

// A full view drops an eighth of its rows at once, so that the others seldom have to move.
enum { FIRST_CAPACITY = 16, ROWS_PER_DROPPED_ROW = 8 };

void history_view_free(struct history_view *view) {
    free(view->ids);
    free(view->hashes);
    free(view->costs);
    free(view->readings);
    free(view->features);
    free(view->constraints);
}

size_t history_view_footprint(const struct space *space, size_t rows) {
    enum { ID_HASH_COST_AND_READING = 4 };
    return rows * (ID_HASH_COST_AND_READING + space->dimension + space->limits) * sizeof(double);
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
    view->capacity = ok ? capacity : view->capacity;
    return ok;
}

// Every array has eight bytes per number.
static void close_gap(void *array, size_t width, size_t first, size_t gap, size_t later) {
    size_t row = width * sizeof(double);
    memmove((char *)array + first * row, (char *)array + (first + gap) * row, later * row);
}

static void remove_rows(struct history_view *view, size_t first, size_t count) {
    view->count -= count;
    size_t later = view->count - first;
    close_gap(view->ids, 1, first, count, later);
    close_gap(view->hashes, 1, first, count, later);
    close_gap(view->costs, 1, first, count, later);
    close_gap(view->readings, 1, first, count, later);
    close_gap(view->features, view->space->dimension, first, count, later);
    close_gap(view->constraints, view->space->limits, first, count, later);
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
    view->changes++;
}

bool history_view_add(struct history_view *view, const struct trial *trial, double cost) {
    if (view->count == view->limit) {
        remove_rows(view, 0, 1 + view->count / ROWS_PER_DROPPED_ROW);
    }
    if (!reserve(view, view->count + 1)) {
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
    if (tagged_is_reading(fields)) {
        check_rows(view, fields);
    }
}
