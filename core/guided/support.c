#include "core/guided/support.h"

#include "core/base/vector.h"
#include "core/space/features.h"

#include <math.h>

enum {
    TYPICAL_NEIGHBOURS = 7,
    GOOD_NEIGHBOURS = 2,
    // So many equal results make a plateau.
    PLATEAU_RESULTS = 4,
};

// Writes the costs of up to `most` usable results, the nearest first, and counts them.
static size_t find_nearest(const struct dataset *data, const double *features, size_t most,
                           double *costs) {
    double distances[TYPICAL_NEIGHBOURS + 1];
    size_t count = 0;
    for (size_t i = 0; i < data->count; i++) {
        if (!dataset_is_usable(data, i)) {
            continue;
        }
        double squared = features_squared_distance(data->space, dataset_row(data, i), features);
        size_t place = count;
        for (; place > 0 && squared < distances[place - 1]; place--) {
            distances[place] = distances[place - 1];
            costs[place] = costs[place - 1];
        }
        distances[place] = squared;
        costs[place] = dataset_cost(data, i);
        count += count < most;
    }
    return count;
}

double support_typical_cost(const struct dataset *data, const double *features) {
    double costs[TYPICAL_NEIGHBOURS + 1];
    size_t count = find_nearest(data, features, TYPICAL_NEIGHBOURS, costs);
    return count ? vector_median(costs, count) : NAN;
}

static size_t count_below(const struct dataset *data, double cost) {
    size_t count = 0;
    for (size_t i = 0; i < data->count; i++) {
        count += dataset_cost(data, i) < cost;
    }
    return count;
}

// At the worst cost, where a value that is zero in most places has it.
static bool has_plateau(const struct dataset *data) {
    double worst = -INFINITY;
    for (size_t i = 0; i < data->count; i++) {
        worst = dataset_is_usable(data, i) ? fmax(worst, dataset_cost(data, i)) : worst;
    }
    return dataset_count_usable(data) - count_below(data, worst) >= PLATEAU_RESULTS;
}

bool support_is_good(const struct dataset *data, const double *features) {
    double costs[TYPICAL_NEIGHBOURS + 1];
    size_t count = find_nearest(data, features, GOOD_NEIGHBOURS, costs);
    for (size_t k = 0; k < count; k++) {
        if (2 * count_below(data, costs[k]) > data->count) {
            return false;
        }
    }
    return !has_plateau(data);
}
