#include "core/pareto/prospects.h"

#include "core/base/vector.h"
#include "core/pareto/selection.h"

#include <stdlib.h>

static bool has_all_readings(const struct history_view *history, size_t row) {
    size_t present = 0;
    while (present < history->space->objectives &&
           !isnan(history->objective_readings[present][row])) {
        present++;
    }
    return present == history->space->objectives;
}

// Before the first whole result an objective was not measured yet, and after the last its readings
// may still be on their way. Neither says anything of the setting.
static void mark_missing(const struct dataset *data, bool *is_useless) {
    uint64_t first = UINT64_MAX;
    uint64_t last = 0;
    for (size_t i = 0; i < data->count; i++) {
        if (has_all_readings(data->history, data->rows[i])) {
            first = dataset_id(data, i) < first ? dataset_id(data, i) : first;
            last = dataset_id(data, i) > last ? dataset_id(data, i) : last;
        }
    }
    for (size_t i = 0; i < data->count; i++) {
        is_useless[i] |= !has_all_readings(data->history, data->rows[i]) &&
                         dataset_id(data, i) > first && dataset_id(data, i) < last;
    }
}

bool prospects_fit(struct prospects *prospects, const struct history_view *history) {
    struct dataset *data = &prospects->data;
    bool is_useless[CLASSIFIER_MOST_RESULTS] = {0};
    prospects->outcomes = *history;
    prospects->outcomes.costs = vector_clone(history->costs, history->count);
    if (!prospects->outcomes.costs ||
        !dataset_init(data, &prospects->outcomes, CLASSIFIER_MOST_RESULTS) ||
        !selection_around_front(data) || !selection_find_unusable(data, false, is_useless)) {
        return false;
    }
    mark_missing(data, is_useless);
    for (size_t i = 0; i < data->count; i++) {
        prospects->outcomes.costs[data->rows[i]] += is_useless[i] ? INFINITY : 0;
    }
    return classifier_fit(data, &prospects->classifier);
}

void prospects_free(struct prospects *prospects) {
    classifier_free(prospects->classifier);
    dataset_free(&prospects->data);
    free(prospects->outcomes.costs);
    *prospects = (struct prospects){0};
}
