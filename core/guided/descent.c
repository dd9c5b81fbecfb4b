#include "core/guided/descent.h"

#include "core/base/vector.h"
#include "core/space/projection.h"

#include <math.h>
#include <stdlib.h>

// Lengths are in units of each variable's sigma0.
#define FIRST_STEP 0.3
#define STEP_AFTER_GAIN 2.0
#define STEP_AFTER_LOSS 0.3
// The processes are not to be trusted further from the start.
#define REACH 1.5
// Each projection aims inside by this share of the excess, since limits curve away from tangents.
#define OVERSHOOT 0.02
// And by this length, against rounding.
#define CLEARANCE 1e-9
// A limit that a step of this length meets counts as binding.
#define SENSING_STEP 0.05
enum { STEPS = 16, MOST_PROJECTIONS = 4 };

struct descent {
    const struct belief *belief;
    struct projection region; // over the move from `trial`
    double *start;
    double *trial;
    double *move;
};

static double sigma0(const struct descent *descent, size_t axis) {
    return space_axis_parameter(descent->belief->space, axis)->sigma0;
}

static void set_box(struct descent *descent) {
    for (size_t i = 0; i < descent->region.n; i++) {
        const struct parameter *parameter = space_axis_parameter(descent->belief->space, i);
        double reach = REACH * parameter->sigma0;
        double low = fmax(descent->start[i] - reach, parameter_to_scale(parameter, parameter->min));
        double high =
            fmin(descent->start[i] + reach, parameter_to_scale(parameter, parameter->max));
        descent->region.low[i] = (low - descent->trial[i]) / parameter->sigma0;
        descent->region.high[i] = (high - descent->trial[i]) / parameter->sigma0;
    }
}

// Writes the direction in which a process rises fastest at the trial, and returns the slope.
static double find_ascent(const struct descent *descent, struct gp *gp, double *direction) {
    size_t n = descent->region.n;
    gp_slopes(gp, descent->trial, direction);
    for (size_t i = 0; i < n; i++) {
        direction[i] *= sigma0(descent, i);
    }
    double slope = sqrt(vector_squared_length(direction, n));
    for (size_t i = 0; i < n; i++) {
        direction[i] = slope > 0 ? direction[i] / slope : i == 0;
    }
    return slope;
}

// Returns whether the trial is within all limits as it is.
static bool set_tangents(struct descent *descent) {
    struct projection *region = &descent->region;
    bool is_within = true;
    for (size_t k = 0; k < region->row_count; k++) {
        struct gp *gp = descent->belief->constraints[k];
        double *row = region->rows + k * region->n;
        vector_fill(row, region->n, 0);
        double slope = gp ? find_ascent(descent, gp, row) : 0;
        double excess = slope > 0 ? belief_excess(descent->belief, k, descent->trial) / slope : 0;
        region->low[region->n + k] = -INFINITY;
        region->high[region->n + k] =
            slope > 0 ? -excess - OVERSHOOT * fmax(0, excess) - CLEARANCE : INFINITY;
        is_within = is_within && excess <= 0;
    }
    return is_within;
}

// Where the tangents leave no room, it makes do with an ever smaller part of the way to them.
static bool project(struct descent *descent) {
    struct projection *region = &descent->region;
    for (int tries = 0; tries < MOST_PROJECTIONS; tries++) {
        if (projection_apply(region, descent->move)) {
            for (size_t i = 0; i < region->n; i++) {
                descent->trial[i] += descent->move[i] * sigma0(descent, i);
            }
            return true;
        }
        vector_fill(descent->move, region->n, 0);
        for (size_t k = region->n; k < region->n + region->row_count; k++) {
            region->high[k] *= region->high[k] < 0 ? STEP_AFTER_LOSS : 1;
        }
    }
    return false;
}

static void take_step(struct descent *descent, double length) {
    size_t n = descent->region.n;
    find_ascent(descent, descent->belief->cost, descent->move);
    for (size_t i = 0; i < n; i++) {
        descent->move[i] *= -length;
    }
    for (int k = 0; k < MOST_PROJECTIONS; k++) {
        set_box(descent);
        if ((set_tangents(descent) && k > 0) || !project(descent)) {
            return;
        }
        vector_fill(descent->move, n, 0);
    }
}

// False if there is no memory; end it even then.
static bool begin(struct descent *descent, const struct belief *belief, const double *features) {
    const struct space *space = belief->space;
    size_t width = space->dimension;
    *descent = (struct descent){.belief = belief, .start = vector_new(3 * width)};
    if (!projection_init(&descent->region, space->numeric, space->limits) || !descent->start) {
        return false;
    }
    descent->trial = descent->start + width;
    descent->move = descent->trial + width;
    vector_copy(descent->start, features, width);
    vector_copy(descent->trial, features, width);
    return true;
}

static void end(struct descent *descent) {
    projection_free(&descent->region);
    free(descent->start);
}

// The slope of the readings themselves, which the process has compressed.
static double find_true_ascent(struct descent *descent, struct gp *gp, double *direction) {
    return find_ascent(descent, gp, direction) * gp->knee * exp(fabs(gp_mean(gp, descent->trial)));
}

// A short step down the slope is pushed back by each limit in proportion to its multiplier.
void find_multipliers(const struct belief *belief, const double *features, double *multipliers) {
    vector_fill(multipliers, belief->space->measured, 0);
    struct descent descent;
    struct projection *region = &descent.region;
    if (begin(&descent, belief, features) && !belief->cost->is_coarse) {
        set_box(&descent);
        set_tangents(&descent);
        double slope = find_true_ascent(&descent, belief->cost, descent.move);
        for (size_t i = 0; i < region->n; i++) {
            descent.move[i] *= -SENSING_STEP;
        }
        size_t touched = projection_apply(region, descent.move) ? region->active_count : 0;
        for (size_t a = 0; a < touched; a++) {
            size_t k = region->active[a] / 2 - region->n;
            if (region->active[a] / 2 >= region->n) {
                double multiplier =
                    region->multipliers[a] / SENSING_STEP * slope /
                    find_true_ascent(&descent, belief->constraints[k], descent.move);
                multipliers[space_limit_owner(belief->space, k)] +=
                    isfinite(multiplier) ? multiplier : 0;
            }
        }
    }
    end(&descent);
}

bool descend_along_limits(const struct belief *belief, double *features) {
    size_t width = belief->space->dimension;
    struct descent descent;
    bool ok = begin(&descent, belief, features);
    double least = belief_rank(belief, features);
    double length = FIRST_STEP;
    for (int k = 0; ok && k < STEPS; k++) {
        vector_copy(descent.trial, features, width);
        take_step(&descent, length);
        double rank = belief_rank(belief, descent.trial);
        length *= rank < least ? STEP_AFTER_GAIN : STEP_AFTER_LOSS;
        if (rank < least) {
            least = rank;
            vector_copy(features, descent.trial, width);
        }
    }
    end(&descent);
    return ok;
}
