#include "core/method/design.h"

#include "core/base/size.h"
#include "core/base/vector.h"
#include "core/space/features.h"

#include <math.h>

// A range of more sigma0 than this is only a limit, and the user wants the search near the start.
#define WIDEST_COVERED_RANGE 8
// Settings that are closer than this share of sigma0 in a parameter count as sharing its value.
#define SAME_VALUE 0.5
// More candidates would drive the design into the corners.
enum { CANDIDATES = 32, MOST_AVOIDED = 512 };

static double scaled_range(const struct parameter *parameter) {
    return parameter_to_scale(parameter, parameter->max) -
           parameter_to_scale(parameter, parameter->min);
}

void design_scatter(const struct space *space, struct random_key key, double *features) {
    random_uniforms(key, features, space->dimension);
    for (size_t i = 0; i < space->dimension; i++) {
        const struct parameter *parameter = space_axis_parameter(space, i);
        double uniform = features[i];
        if (i >= space->numeric) {
            features[i] = parameter_pick_choice(parameter, uniform);
        } else if (!(scaled_range(parameter) <= WIDEST_COVERED_RANGE * parameter->sigma0)) {
            features[i] = parameter_to_scale(parameter, parameter_start(parameter)) +
                          parameter->sigma0 * random_normal_quantile(uniform);
        } else if (parameter->step > 0 && !parameter->log_scale) {
            features[i] = parameter->min + uniform * (scaled_range(parameter) + parameter->step) -
                          parameter->step / 2;
        } else {
            features[i] =
                parameter_to_scale(parameter, parameter->min) + uniform * scaled_range(parameter);
        }
    }
}

// For levels and choices it is the "maximum projection" criterion of Joseph, Gul and Ba 2015.
// Otherwise the nearest few settings decide, so that no large hole is left.
static double crowding(const struct space *space, const double *a, const double *b) {
    if (space->discrete == 0) {
        double squared = features_squared_distance(space, a, b);
        return 1 / (squared * squared * squared);
    }
    double product = 1;
    for (size_t i = 0; i < space->dimension; i++) {
        double gap = i < space->numeric ? (a[i] - b[i]) / space_axis_parameter(space, i)->sigma0
                                        : 2 * (a[i] != b[i]);
        product /= gap * gap + SAME_VALUE * SAME_VALUE;
    }
    return product;
}

static double total_crowding(const struct occupancy *occupancy, const double *features) {
    const struct history_view *history = occupancy->history;
    double sum = 0;
    for (size_t i = history->count - size_min(history->count, MOST_AVOIDED); i < history->count;
         i++) {
        sum += crowding(history->space, features, history_view_row(history, i));
    }
    double *other = occupancy->point;
    for (size_t i = 0; i < occupancy->out_count; i++) {
        features_of_point(history->space, occupancy->out[i]->point, other);
        sum += crowding(history->space, features, other);
    }
    return sum;
}

void design_propose(const struct occupancy *occupancy, uint64_t seed, uint64_t draw,
                    double *features) {
    const struct space *space = occupancy->history->space;
    struct random_key key = {seed, RANDOM_DESIGN, draw, 0};
    double *candidate = features + space->dimension;
    double least = INFINITY;
    for (int k = 0; k < CANDIDATES; k++, key.part++) {
        design_scatter(space, key, candidate);
        occupancy_make_valid(occupancy, candidate);
        double sum = total_crowding(occupancy, candidate);
        if (k == 0 || sum < least) {
            least = sum;
            vector_copy(features, candidate, space->dimension);
        }
    }
}
