// One generation's update, in the order of Hansen's tutorial (arXiv 1604.00772, Figure 6), with
// the factor's inverse standing for C^(-1/2). docs/algorithm.md has the equations.
//
// Only the mean looks at the points. The paths and C take each trial's own draw z through the
// current factor, which for a late result is the step that it would have been today.
#include "core/base/vector.h"
#include "core/cma/state.h"

#include <math.h>
#include <stdlib.h>

struct workspace {
    double *columns;  // one for path_c, then one per result: first z, later y = A z
    double *steps;    // the columns of the results
    double *weighted; // a weighted sum of steps
    double *spare;
    double *squared_lengths; // of each z
    size_t step_count;
};

static double expected_normal_length(double n) {
    return sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n));
}

// The share of a late point's distance from the mean that is still plausible.
static double late_share(const struct cma *cma, const double *search, double *spare) {
    for (size_t i = 0; i < cma->n; i++) {
        spare[i] = (search[i] - cma->mean[i]) / (cma->sigma * cma->scale[i]);
    }
    covariance_whiten(&cma->covariance, spare);
    double n = (double)cma->n;
    double longest = sqrt(n) + 2 * n / (n + 2);
    double length = sqrt(vector_squared_length(spare, cma->n));
    if (!isfinite(length)) {
        return 0;
    }
    return length > longest ? longest / length : 1;
}

static void move_mean(struct cma *cma, const struct method_result *ranked, struct workspace *work) {
    double *shift = work->weighted;
    vector_fill(shift, cma->n, 0);
    for (size_t k = 0; k < cma->rates.mu; k++) {
        double weight = cma->rates.weights[k];
        if (ranked[k].late) {
            weight *= late_share(cma, ranked[k].search, work->spare);
        }
        for (size_t i = 0; i < cma->n; i++) {
            shift[i] += weight * (ranked[k].search[i] - cma->mean[i]);
        }
    }
    for (size_t i = 0; i < cma->n; i++) {
        cma->mean[i] += shift[i];
    }
}

// path = (1 - rate) path + gate · sqrt(rate (2 - rate) mu_eff) · Σ w step
static void cumulate(const struct cma *cma, double *path, double rate, double gate,
                     struct workspace *work) {
    vector_fill(work->weighted, cma->n, 0);
    for (size_t k = 0; k < cma->rates.mu; k++) {
        for (size_t i = 0; i < cma->n; i++) {
            work->weighted[i] += cma->rates.weights[k] * work->steps[k * cma->n + i];
        }
    }
    double gain = gate * sqrt(rate * (2 - rate) * cma->rates.mu_eff);
    for (size_t i = 0; i < cma->n; i++) {
        path[i] = (1 - rate) * path[i] + gain * work->weighted[i];
    }
}

// Returns h_sigma: 0 while sigma is far too small, so that C does not grow in its place.
static double adapt_sigma(struct cma *cma, struct workspace *work) {
    double c_sigma = cma->rates.c_sigma;
    double n = (double)cma->n;
    cumulate(cma, cma->path_sigma, c_sigma, 1, work);
    cma->path_variance =
        (1 - c_sigma) * (1 - c_sigma) * cma->path_variance + c_sigma * (2 - c_sigma);

    double length =
        sqrt(vector_squared_length(cma->path_sigma, cma->n)) / expected_normal_length(n);
    cma->sigma *= exp(fmin(1, c_sigma / cma->rates.d_sigma * (length - 1)));
    return length / sqrt(cma->path_variance) < 1.4 + 2 / (n + 1) ? 1 : 0;
}

static void scale_column(double *to, const double *from, size_t n, double squared_factor) {
    double factor = sqrt(squared_factor);
    for (size_t i = 0; i < n; i++) {
        to[i] = factor * from[i];
    }
}

static void adapt_covariance(struct cma *cma, double h_sigma, struct workspace *work) {
    const struct cma_rates *rates = &cma->rates;
    size_t n = cma->n;
    covariance_colour(&cma->covariance, work->steps, work->step_count);
    cumulate(cma, cma->path_c, rates->c_c, h_sigma, work);

    scale_column(work->columns, cma->path_c, n, rates->c_1);
    for (size_t k = 0; k < work->step_count; k++) {
        double weight = fabs(rates->weights[k]);
        if (k >= rates->mu) {
            weight *= (double)n / work->squared_lengths[k];
        }
        scale_column(work->steps + k * n, work->steps + k * n, n, rates->c_mu * weight);
    }
    double stall = (1 - h_sigma) * rates->c_c * (2 - rates->c_c);
    struct covariance_change change = {
        .decay = 1 + rates->c_1 * stall - rates->c_1 - rates->c_mu * rates->weight_sum,
        .columns = work->columns,
        .positive = 1 + rates->mu,
        .negative = work->step_count - rates->mu,
        .rate = rates->c_1 + rates->c_mu,
    };
    covariance_update(&cma->covariance, &change);
}

// How many times wider than useful the samples are along an axis. Beyond a third of the range, the
// fold's mirror images make the function look rugged.
static double excess_width(const struct cma *cma, size_t axis) {
    const struct fold *fold = &cma->space->axes[axis].fold;
    double width = fold->high - fold->low;
    return isfinite(width) ? cma_deviation(cma, axis) / fmax(width / 3, cma->sigma0[axis]) : 0;
}

static void keep_within_bounds(struct cma *cma, double *excess) {
    double shared = INFINITY;
    for (size_t i = 0; i < cma->n; i++) {
        excess[i] = excess_width(cma, i);
        shared = excess[i] < shared ? excess[i] : shared;
    }
    shared = fmax(shared, 1);
    cma->sigma /= shared;
    for (size_t i = 0; i < cma->n; i++) {
        if (excess[i] > shared) {
            cma->scale[i] /= excess[i] / shared;
        }
    }
}

bool cma_update(void *state, const struct method_generation *generation, struct fault *fault) {
    struct cma *cma = state;
    size_t n = cma->n;
    if (!cma_rates_set(&cma->rates, generation->count, n, cma->covariance.kind, cma->active)) {
        return FAIL_NO_MEMORY(fault);
    }
    bool learns_shape = cma->covariance.kind != COVARIANCE_NONE;
    size_t step_count = cma->active && learns_shape ? generation->count : cma->rates.mu;
    double *memory = vector_new((step_count + 3) * n + step_count);
    if (!memory) {
        return FAIL_NO_MEMORY(fault);
    }
    struct workspace work = {
        .spare = memory,
        .weighted = memory + n,
        .columns = memory + 2 * n,
        .steps = memory + 3 * n,
        .squared_lengths = memory + (step_count + 3) * n,
        .step_count = step_count,
    };
    for (size_t k = 0; k < step_count; k++) {
        cma_draw_normals(cma, generation->ranked[k].draw, work.steps + k * n);
        work.squared_lengths[k] = vector_squared_length(work.steps + k * n, n);
    }

    move_mean(cma, generation->ranked, &work);
    double h_sigma = adapt_sigma(cma, &work);
    if (learns_shape) {
        adapt_covariance(cma, h_sigma, &work);
    }
    if (generation->plateau) {
        cma->sigma *= exp(0.2 + cma->rates.c_sigma / cma->rates.d_sigma);
    }
    keep_within_bounds(cma, work.spare);

    cma->generations++;
    cma->block.count = 0;
    free(memory);
    return true;
}
