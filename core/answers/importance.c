#include "core/answers/importance.h"

#include "core/base/vector.h"
#include "core/method/design.h"
#include "core/space/features.h"

#include <stdlib.h>

// A share is then right to about a tenth of itself.
enum { SAMPLE_PAIRS = 256 };

// By the estimator of Jansen 1999: each axis in turn takes its value from a second sample.
bool importance_find(const struct response *response, double *shares) {
    const struct space *space = response->data.space;
    size_t width = space->dimension;
    double *first = vector_new(3 * width + space->count);
    if (!first) {
        return false;
    }
    double *second = first + width;
    double *mixed = second + width;
    double *point = mixed + width;
    double unit = dataset_spread(&response->data, response->data.count);
    double sum = 0;
    vector_fill(shares, width, 0);
    for (uint64_t pair = 0; pair < SAMPLE_PAIRS; pair++) {
        design_scatter(space, (struct random_key){0, RANDOM_DESIGN, 2 * pair, 0}, first);
        design_scatter(space, (struct random_key){0, RANDOM_DESIGN, 2 * pair + 1, 0}, second);
        features_make_valid(space, point, first);
        features_make_valid(space, point, second);
        double cost = response_cost(response, first);
        for (size_t i = 0; i < width; i++) {
            vector_copy(mixed, first, width);
            mixed[i] = second[i];
            double change = (response_cost(response, mixed) - cost) / unit;
            shares[i] += change * change;
            sum += change * change;
        }
    }
    for (size_t i = 0; i < width; i++) {
        shares[i] = sum > 0 ? shares[i] / sum : 1 / (double)width;
    }
    free(first);
    return true;
}
