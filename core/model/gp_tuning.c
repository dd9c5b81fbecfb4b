#include "core/model/gp_tuning.h"

#include "core/base/vector.h"
#include "core/model/gp_posterior.h"
#include "core/model/normal.h"

#include <stdlib.h>

// The noise, as a share of the variance. Below the least, the correlations no longer factorise.
#define LEAST_NOISE 1e-10
#define FIRST_NOISE 1e-4
#define MOST_NOISE 1.0
// By this much the logarithm of the noise grows after a factorisation has failed.
#define NOISE_REPAIR 3

// Few results cannot fix the parameters alone, so they have log-normal priors. In the smooth style
// a length is expected to be this many spreads of the data times the root of the dimension (after
// Hvarfner, Hellsten and Nardi 2024), and the noise may be anything.
#define SMOOTH_LENGTH 2.0
#define SMOOTH_PRIOR_WIDTH 1.0
// The others did best on tables of real experiments. A number's length is in its sigma0, of which
// four make its range. A category's does not grow with its choices, or many would seem not to
// matter.
#define COARSE_LENGTH 2.5
#define CATEGORY_LENGTH 3.5
#define COARSE_NOISE 0.01
#define COARSE_PRIOR_WIDTH 0.8
// A process that explains expects some noise, but allows for any, up to nothing else.
#define EXPLAINED_NOISE 0.03
#define EXPLAINED_NOISE_WIDTH 3.0
#define MOST_EXPLAINED_NOISE 100.0

// Resilient gradient ascent (Riedmiller and Braun 1993), on logarithms. A step grows while the
// gradient keeps its sign, and halves when that turns. The noise has many more decades to cross.
#define FIRST_LENGTH_STEP 0.15
#define FIRST_NOISE_STEP 1.0
#define STEP_GROWTH 1.3
#define STEP_SHRINK 0.5
#define LONGEST_STEP 4 // in first steps

static double spread_along(const struct gp *gp, const struct dataset *data, size_t axis) {
    double mean = 0;
    double squares = 0;
    for (size_t a = 0; a < gp->count; a++) {
        double gap = dataset_row(data, gp->sources[a])[axis] - mean;
        mean += gap / (double)(a + 1);
        squares += gap * gap * (double)a / (double)(a + 1);
    }
    return squares > 0 ? sqrt(squares / (double)gp->count)
                       : space_axis_parameter(data->space, axis)->sigma0;
}

static void find_prior(const struct gp *gp, const struct dataset *data, double *prior) {
    for (size_t i = 0; i < gp->width; i++) {
        double length = CATEGORY_LENGTH;
        if (i < gp->numeric) {
            length = gp->is_coarse
                         ? COARSE_LENGTH * space_axis_parameter(data->space, i)->sigma0
                         : SMOOTH_LENGTH * sqrt((double)gp->width) * spread_along(gp, data, i);
        }
        // The results may crowd around an optimum, and the explanation is of the whole space.
        if (gp->explains && i < gp->numeric) {
            length = fmax(length, SMOOTH_LENGTH * space_axis_parameter(data->space, i)->sigma0);
        }
        prior[i] = log(length);
    }
    prior[gp->width] = log(gp->is_coarse ? COARSE_NOISE : FIRST_NOISE);
    if (gp->explains) {
        prior[gp->width] = log(EXPLAINED_NOISE);
    }
}

static double prior_width(const struct gp *gp, size_t parameter) {
    if (parameter < gp->width) {
        return gp->is_coarse && !gp->explains ? COARSE_PRIOR_WIDTH : SMOOTH_PRIOR_WIDTH;
    }
    if (gp->explains) {
        return EXPLAINED_NOISE_WIDTH;
    }
    return gp->is_coarse ? COARSE_PRIOR_WIDTH : INFINITY;
}

// Sets the gradient to that of the log prior, and returns the log prior.
static double weigh_by_prior(const struct gp *gp, const double *prior, const double *parameters,
                             double *gradient) {
    double log_prior = 0;
    for (size_t i = 0; i <= gp->width; i++) {
        double width = prior_width(gp, i);
        double gap = prior[i] - parameters[i];
        gradient[i] = gap / (width * width);
        log_prior -= gradient[i] * gap / 2;
    }
    return log_prior;
}

// Rasmussen and Williams 2006, eq. 5.9.
static void add_likelihood_gradient(const struct gp *gp, const double *inverse, double *gradient) {
    const double *weights = gp->weights;
    for (size_t b = 0; b < gp->count; b++) {
        gradient[gp->width] +=
            gp->noise * (weights[b] * weights[b] / gp->variance - inverse[b * (gp->count + 1)]) / 2;
        for (size_t a = b + 1; a < gp->count; a++) {
            double pull = weights[a] * weights[b] / gp->variance - inverse[b * gp->count + a];
            double joint_slope = gp->factor[a * gp->stride + b];
            for (size_t i = 0; i < gp->width; i++) {
                double squared = gp_squared_gap(gp, a, b, i);
                double own_slope = 0;
                if (gp->is_coarse && squared > 0) {
                    matern(squared, &own_slope);
                    own_slope *= GP_ADDITIVE_SHARE / (double)gp->width;
                }
                gradient[i] += pull * (joint_slope + own_slope) * squared;
            }
        }
    }
}

static void take_step(const struct gp *gp, const double *gradient, double *moves,
                      double *parameters) {
    size_t width = gp->width;
    for (size_t i = 0; i <= width; i++) {
        double first = i < width || gp->is_coarse ? FIRST_LENGTH_STEP : FIRST_NOISE_STEP;
        double change = moves[i] * gradient[i] > 0 ? STEP_GROWTH : STEP_SHRINK;
        double size = moves[i] == 0 ? first : fabs(moves[i]) * change;
        moves[i] = copysign(fmin(size, LONGEST_STEP * first), gradient[i]);
        parameters[i] += moves[i];
    }
    parameters[width] = vector_clamp(parameters[width], log(LEAST_NOISE),
                                     log(gp->explains ? MOST_EXPLAINED_NOISE : MOST_NOISE));
}

bool gp_tune(struct gp *gp, const struct dataset *data, double *parameters, size_t steps,
             double *inverse) {
    size_t width = gp->width;
    double *prior = vector_new(4 * (width + 1));
    if (!prior) {
        return false;
    }
    double *tried = prior + width + 1;
    double *gradient = tried + width + 1;
    double *moves = gradient + width + 1;
    find_prior(gp, data, prior);
    for (size_t i = 0; i <= width; i++) {
        tried[i] = parameters[i] = isnan(parameters[i]) ? prior[i] : parameters[i];
    }
    double best = -INFINITY;
    for (size_t step = 0; step <= steps; step++) {
        if (!gp_factorise(gp, data, tried)) {
            tried[width] += NOISE_REPAIR;
            parameters[width] = best > -INFINITY ? parameters[width] : tried[width];
            continue;
        }
        double posterior = gp_condition(gp) + weigh_by_prior(gp, prior, tried, gradient);
        if (posterior > best) {
            best = posterior;
            vector_copy(parameters, tried, width + 1);
        }
        if (step == steps || !gp_invert(gp, inverse)) {
            break;
        }
        add_likelihood_gradient(gp, inverse, gradient);
        take_step(gp, gradient, moves, tried);
    }
    free(prior);
    return true;
}
