#include "core/cma/margin.h"

#include "core/base/vector.h"
#include "core/cma/state.h"

#include <math.h>

// The share of samples that keep every discrete variable at its most likely setting. With less,
// the continuous variables could not be refined.
#define UNCHANGED_SHARE 0.85
#define SETTLING_SHRINK 0.9
#define SETTLING_PULL 0.5

double margin_probability(const struct space *space) {
    return 1 - pow(UNCHANGED_SHARE, 1 / (double)space->discrete);
}

static bool has_steps(const struct cma *cma, size_t axis) {
    return space_axis_parameter(cma->space, axis)->step > 0;
}

void margin_centre(const struct cma *cma, const double *search, double *centred) {
    vector_copy(centred, search, cma->n);
    for (size_t i = 0; i < cma->n; i++) {
        if (has_steps(cma, i)) {
            struct cell cell = space_cell(cma->space, i, search[i]);
            if (cma->mean[i] < cell.low || cma->mean[i] > cell.high) {
                centred[i] = cell.centre;
            }
        }
    }
}

void margin_note_limits(const struct cma *cma, const struct method_result *parents, size_t count,
                        double *limits) {
    for (size_t i = 0; cma->space->discrete > 0 && i < cma->n; i++) {
        limits[i] = INFINITY;
        if (!has_steps(cma, i)) {
            continue;
        }
        struct cell cell = space_cell(cma->space, i, cma->mean[i]);
        size_t stayed = 0;
        while (stayed < count && parents[stayed].search[i] >= cell.low &&
               parents[stayed].search[i] <= cell.high) {
            stayed++;
        }
        limits[i] = stayed == count ? cma_deviation(cma, i) : INFINITY;
    }
}

void margin_settle(struct cma *cma, const double *limits) {
    for (size_t i = 0; cma->space->discrete > 0 && i < cma->n; i++) {
        if (isfinite(limits[i])) {
            cma->scale[i] *= fmin(1, SETTLING_SHRINK * limits[i] / cma_deviation(cma, i));
            cma->mean[i] +=
                SETTLING_PULL * (space_cell(cma->space, i, cma->mean[i]).centre - cma->mean[i]);
        }
    }
}

void margin_apply(struct cma *cma) {
    if (cma->space->discrete == 0) {
        return;
    }
    double probability = margin_probability(cma->space);
    for (size_t i = 0; i < cma->n; i++) {
        if (!has_steps(cma, i)) {
            continue;
        }
        struct cell cell = space_cell(cma->space, i, cma->mean[i]);
        bool at_bound = cell.high - cell.low > 1.5 * cell.width;
        double reach = -random_normal_quantile(at_bound ? probability : probability / 2);
        double least = cell.width / 2 / reach;
        double deviation = cma_deviation(cma, i);
        if (deviation < least) {
            cma->scale[i] *= least / deviation;
            deviation = least;
        }
        // The outer level has one neighbour, which must stay within reach.
        if (at_bound) {
            bool low_is_nearer = cma->mean[i] - cell.low < cell.high - cma->mean[i];
            cma->mean[i] = low_is_nearer ? fmin(cma->mean[i], cell.low + reach * deviation)
                                         : fmax(cma->mean[i], cell.high - reach * deviation);
        }
    }
}
