#include "core/pareto/selection.h"

#include "core/base/size.h"
#include "core/base/vector.h"
#include "core/history/front.h"

#include <stdlib.h>

// Marks evenly spread members, and counts them in `chosen`.
static bool choose_along_front(const struct history_view *history, size_t most, bool *is_chosen,
                               size_t *chosen) {
    struct front front = {.objectives = history->space->objectives};
    bool ok = true;
    for (size_t row = history->count; ok && row-- > 0;) {
        double costs[SPACE_MAX_OBJECTIVES];
        ok = !history_view_front_costs(history, row, costs) || front_add(&front, row, costs);
    }
    *chosen = size_min(most, front.count);
    for (size_t i = 0; i < *chosen; i++) {
        is_chosen[front.members[*chosen > 1 ? i * (front.count - 1) / (*chosen - 1) : 0].id] = true;
    }
    front_free(&front);
    return ok;
}

bool selection_around_front(struct dataset *data) {
    const struct history_view *history = data->history;
    if (history->count <= data->capacity) {
        dataset_select_latest(data, 0);
        return true;
    }
    bool *is_chosen = calloc(history->count, sizeof *is_chosen);
    size_t chosen = 0;
    bool ok = is_chosen && choose_along_front(history, data->capacity / 2, is_chosen, &chosen);
    for (size_t row = history->count - data->capacity / 4; ok && row < history->count; row++) {
        chosen += !is_chosen[row];
        is_chosen[row] = true;
    }
    size_t others = history->count - chosen;
    size_t wanted = data->capacity - chosen;
    size_t count = 0;
    for (size_t row = 0, passed = 0; ok && row < history->count; row++) {
        if (is_chosen[row] || passed++ * wanted % others < wanted) {
            data->rows[count++] = row;
        }
    }
    dataset_select_rows(data, data->rows, count);
    free(is_chosen);
    return ok;
}

// features_squared_distance, without its divisions: this one is taken to every row.
static double squared_distance(const struct space *space, const double *weights, const double *a,
                               const double *b) {
    double sum = 0;
    for (size_t i = 0; i < space->numeric; i++) {
        double gap = (a[i] - b[i]) * weights[i];
        sum += gap * gap;
    }
    for (size_t i = space->numeric; i < space->dimension; i++) {
        sum += a[i] != b[i] ? weights[i] * weights[i] : 0;
    }
    return sum;
}

// The latest go first, since they are mostly nearer, and then few others have to be sorted in.
bool selection_nearest(struct dataset *data, const double *features) {
    const struct space *space = data->space;
    double *weights = vector_new(space->dimension);
    if (!weights) {
        return false;
    }
    for (size_t i = 0; i < space->dimension; i++) {
        weights[i] = 1 / space_axis_parameter(space, i)->sigma0;
    }
    double *distances = data->sorted;
    size_t count = 0;
    for (size_t row = data->history->count; row-- > 0;) {
        double squared =
            squared_distance(space, weights, features, history_view_row(data->history, row));
        if (count == data->capacity && !(squared < distances[count - 1])) {
            continue;
        }
        count += count < data->capacity;
        size_t place = count - 1;
        for (; place > 0 && distances[place - 1] > squared; place--) {
            distances[place] = distances[place - 1];
            data->rows[place] = data->rows[place - 1];
        }
        distances[place] = squared;
        data->rows[place] = row;
    }
    dataset_select_rows(data, data->rows, count);
    free(weights);
    return true;
}

bool selection_find_unusable(const struct dataset *data, bool or_none, bool *is_unusable) {
    bool ok = true;
    for (size_t k = 0; ok && k < data->space->objectives; k++) {
        struct objective_view single;
        struct dataset own;
        history_view_of_objective(data->history, k, &single);
        ok = dataset_init(&own, &single.view, data->count);
        if (ok) {
            dataset_select_rows(&own, data->rows, data->count);
        }
        for (size_t i = 0; i < own.count; i++) {
            is_unusable[i] |=
                !dataset_is_usable(&own, i) && (or_none || isfinite(dataset_cost(&own, i)));
        }
        dataset_free(&own);
    }
    return ok;
}
