#include "core/cma/surrogate/process.h"

#include "core/base/size.h"
#include "core/base/vector.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

#define LEAST_NOISE 1e-10
#define MOST_NOISE 1.0
#define LENGTH_PRIOR_WIDTH 1.0
#define LENGTH_PRIOR_CENTRE 2.0

size_t process_parameter_count(const struct space *space) {
    return space->dimension + 1;
}

void process_free(struct process *process) {
    if (process) {
        free(process->factor);
        free(process->sources);
        free(process);
    }
}

static struct process *process_new(const struct archive *archive) {
    struct process *process = calloc(1, sizeof *process);
    size_t width = archive->space->dimension;
    size_t most = size_min(archive->count, PROCESS_MOST_RESULTS);
    size_t stride = (most + PROCESS_MOST_PENDING + 8) / 8 * 8;
    if (!process || !(process->factor = vector_new(stride * (stride + width + 4) + width)) ||
        !(process->sources = calloc(stride, sizeof *process->sources))) {
        process_free(process);
        return NULL;
    }
    process->width = width;
    process->numeric = archive->space->numeric;
    process->stride = stride;
    process->costs = process->factor + stride * stride;
    process->weights = process->costs + stride;
    process->targets = process->weights + stride;
    process->column = process->targets + stride;
    process->points = process->column + stride;
    process->inverse_lengths = process->points + stride * width;
    for (size_t i = archive->count; i-- > 0 && process->count < most;) {
        if (archive_is_usable(archive, i)) {
            process->costs[process->count] = archive->costs[i];
            process->sources[process->count++] = i;
        }
    }
    return process;
}

static void place(struct process *process, size_t index, const double *features) {
    for (size_t i = 0; i < process->width; i++) {
        process->points[index * process->width + i] =
            features[i] * (i < process->numeric ? process->inverse_lengths[i] : 1);
    }
}

static inline double squared_gap(const struct process *process, size_t a, size_t b, size_t axis) {
    double gap =
        process->points[a * process->width + axis] - process->points[b * process->width + axis];
    gap = axis < process->numeric || gap == 0 ? gap : process->inverse_lengths[axis];
    return gap * gap;
}

// `slope` times an axis's squared gap is the derivative by the logarithm of its length.
static double correlation(const struct process *process, size_t a, size_t b, double *slope) {
    double squared = 0;
    for (size_t i = 0; i < process->width; i++) {
        squared += squared_gap(process, a, b, i);
    }
    double r = sqrt(5 * squared);
    double decay = exp(-r);
    *slope = 5.0 / 3 * (1 + r) * decay;
    return (1 + r + r * r / 3) * decay;
}

// The slopes go above the diagonal, which the factorisation leaves alone.
static bool factorise(struct process *process, const struct archive *archive,
                      const double *parameters) {
    for (size_t i = 0; i < process->width; i++) {
        process->inverse_lengths[i] = exp(-parameters[i]);
    }
    process->noise = exp(parameters[process->width]);
    for (size_t a = 0; a < process->count; a++) {
        place(process, a, archive_row(archive, process->sources[a]));
        for (size_t b = 0; b < a; b++) {
            process->factor[b * process->stride + a] =
                correlation(process, a, b, &process->factor[a * process->stride + b]);
        }
        process->factor[a * (process->stride + 1)] = 1 + process->noise;
    }
    return LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', (int)process->count, process->factor,
                               (int)process->stride) == 0;
}

static void divide(const struct process *process, size_t count, enum CBLAS_TRANSPOSE side,
                   double *vector) {
    cblas_dtrsv(CblasColMajor, CblasLower, side, CblasNonUnit, (int)count, process->factor,
                (int)process->stride, vector, 1);
}

// Conditions on costs compressed as log(1 + (cost - least) / knee), with the mean and the variance
// that fit best. Returns the part of the log likelihood that depends on the knee.
static double condition(struct process *process, double least, double knee) {
    size_t count = process->count;
    double *ones = process->column;
    double log_slope = 0;
    for (size_t a = 0; a < count; a++) {
        process->targets[a] = process->weights[a] = log1p((process->costs[a] - least) / knee);
        log_slope -= process->targets[a] + log(knee);
        ones[a] = 1;
    }
    divide(process, count, CblasNoTrans, ones);
    divide(process, count, CblasNoTrans, process->weights);
    process->mean = vector_dot(ones, process->weights, count) / vector_squared_length(ones, count);
    cblas_daxpy((int)count, -process->mean, ones, 1, process->weights, 1);
    process->variance = vector_squared_length(process->weights, count) / (double)count;
    divide(process, count, CblasTrans, process->weights);
    return log_slope - (double)count / 2 * log(process->variance);
}

// Returns the log likelihood.
static double condition_on_best_knee(struct process *process) {
    static const double knees[] = {1e6, 10, 3, 1, 0.3};
    vector_copy(process->column, process->costs, process->count);
    double median = vector_median(process->column, process->count);
    double least = process->column[0];
    double worst = process->column[process->count - 1];
    double unit = (median - least) + (worst - least) / 10;
    size_t best = 0;
    double best_likelihood = -INFINITY;
    for (size_t k = 0; k < sizeof knees / sizeof *knees; k++) {
        double likelihood = condition(process, least, knees[k] * unit);
        best = likelihood > best_likelihood ? k : best;
        best_likelihood = fmax(best_likelihood, likelihood);
    }
    double likelihood = condition(process, least, knees[best] * unit);
    for (size_t a = 0; a < process->count; a++) {
        likelihood -= log(process->factor[a * (process->stride + 1)]);
    }
    return likelihood;
}

// What the lengths are expected to be: a few times the spread of the data.
static void find_prior(const struct process *process, const struct archive *archive,
                       double *prior) {
    for (size_t i = 0; i < process->width; i++) {
        double mean = 0;
        double squares = 0;
        for (size_t a = 0; i < process->numeric && a < process->count; a++) {
            double gap = archive_row(archive, process->sources[a])[i] - mean;
            mean += gap / (double)(a + 1);
            squares += gap * gap * (double)a / (double)(a + 1);
        }
        double spread = squares > 0 ? sqrt(squares / (double)process->count)
                                    : space_axis_parameter(archive->space, i)->sigma0;
        prior[i] = log(LENGTH_PRIOR_CENTRE * sqrt((double)process->width) * spread);
    }
}

static bool invert(const struct process *process, double *inverse) {
    int count = (int)process->count;
    LAPACKE_dlacpy_work(LAPACK_COL_MAJOR, 'L', count, count, process->factor, (int)process->stride,
                        inverse, count);
    return LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', count, inverse, count) == 0;
}

static void add_gradient(const struct process *process, const double *inverse, double *gradient) {
    const double *weights = process->weights;
    for (size_t b = 0; b < process->count; b++) {
        gradient[process->width] +=
            process->noise *
            (weights[b] * weights[b] / process->variance - inverse[b * (process->count + 1)]) / 2;
        for (size_t a = b + 1; a < process->count; a++) {
            double pull =
                (weights[a] * weights[b] / process->variance - inverse[b * process->count + a]) *
                process->factor[a * process->stride + b];
            for (size_t i = 0; i < process->width; i++) {
                gradient[i] += pull * squared_gap(process, a, b, i);
            }
        }
    }
}

// Resilient gradient ascent: only the gradient's signs count, so the noise can cross many decades.
// `memory` has room for the inverse and for four sets of parameters.
static void tune(struct process *process, const struct archive *archive, double *parameters,
                 int steps, double *memory) {
    size_t width = process->width;
    double *prior = memory + process->count * process->count;
    double *trial = prior + width + 1;
    double *gradient = trial + width + 1;
    double *moves = gradient + width + 1;
    find_prior(process, archive, prior);
    prior[width] = log(1e-4);
    for (size_t i = 0; i <= width; i++) {
        trial[i] = parameters[i] = isnan(parameters[i]) ? prior[i] : parameters[i];
    }
    double best = -INFINITY;
    for (int step = 0; step <= steps; step++) {
        if (!factorise(process, archive, trial)) {
            parameters[width] = best > -INFINITY ? parameters[width] : trial[width] + 3;
            trial[width] += 3;
            continue;
        }
        double posterior = condition_on_best_knee(process);
        for (size_t i = 0; i < width; i++) {
            gradient[i] = (prior[i] - trial[i]) / (LENGTH_PRIOR_WIDTH * LENGTH_PRIOR_WIDTH);
            posterior -= gradient[i] * (prior[i] - trial[i]) / 2;
        }
        gradient[width] = 0;
        if (posterior > best) {
            best = posterior;
            vector_copy(parameters, trial, width + 1);
        }
        if (step == steps || !invert(process, memory)) {
            break;
        }
        add_gradient(process, memory, gradient);
        for (size_t i = 0; i <= width; i++) {
            double first = i < width ? 0.15 : 1;
            double size =
                moves[i] == 0 ? first : fabs(moves[i]) * (moves[i] * gradient[i] > 0 ? 1.3 : 0.5);
            moves[i] = copysign(fmin(size, 4 * first), gradient[i]);
            trial[i] += moves[i];
        }
        trial[width] = vector_clamp(trial[width], log(LEAST_NOISE), log(MOST_NOISE));
    }
}

static bool assess(struct process *process, double *inverse) {
    if (!invert(process, inverse)) {
        return false;
    }
    process->least = INFINITY;
    for (size_t a = 0; a < process->count; a++) {
        double predicted = process->targets[a] - process->noise * process->weights[a];
        process->best = predicted < process->least ? process->sources[a] : process->best;
        process->least = fmin(process->least, predicted);
        process->column[a] =
            process->targets[a] - process->weights[a] / inverse[a * (process->count + 1)];
    }
    process->agreement = rank_correlation(process->column, process->targets, process->count);
    return true;
}

bool process_fit(const struct archive *archive, double *parameters, int steps,
                 struct process **result) {
    struct process *process = process_new(archive);
    double *memory =
        process ? vector_new(process->count * process->count + 4 * (process->width + 1)) : NULL;
    bool usable = memory && process->count > 2;
    if (usable && steps > 0) {
        tune(process, archive, parameters, steps, memory);
    }
    usable = usable && !isnan(parameters[0]) && factorise(process, archive, parameters) &&
             isfinite(condition_on_best_knee(process)) && assess(process, memory);
    *result = usable ? process : NULL;
    if (!usable) {
        process_free(process);
    }
    bool ok = memory;
    free(memory);
    return ok;
}

// Also leaves the correlations with the first `count` points in the column.
static double predict(struct process *process, const double *features, size_t count) {
    size_t slot = process->count + process->pending;
    double unused;
    place(process, slot, features);
    for (size_t a = 0; a < count; a++) {
        process->column[a] = correlation(process, slot, a, &unused);
    }
    return process->mean + vector_dot(process->column, process->weights, process->count);
}

double process_predict(struct process *process, const double *features) {
    return predict(process, features, process->count);
}

// The share of the variance that is left, given the column of a prediction.
static double unexplained(struct process *process, size_t count) {
    divide(process, count, CblasNoTrans, process->column);
    return fmax(0, 1 - vector_squared_length(process->column, count));
}

double process_expected_improvement(struct process *process, const double *features) {
    size_t count = process->count + process->pending;
    double gain = process->least - predict(process, features, count);
    double left = unexplained(process, count) + 1e-16;
    double deviation = sqrt(process->variance * left);
    double z = gain / deviation;
    double improvement =
        gain * erfc(-z / M_SQRT2) / 2 + deviation * exp(-z * z / 2) / sqrt(2 * M_PI);
    // A noisy result teaches little where the process already knows more than one result can tell.
    double worth = 1 - sqrt(process->noise / (process->noise + left));
    return improvement * worth * worth * worth;
}

void process_add_pending(struct process *process, const double *features) {
    size_t count = process->count + process->pending;
    if (process->pending == PROCESS_MOST_PENDING) {
        return;
    }
    process->least = fmin(process->least, predict(process, features, count));
    double left = unexplained(process, count);
    for (size_t a = 0; a < count; a++) {
        process->factor[a * process->stride + count] = process->column[a];
    }
    process->factor[count * (process->stride + 1)] = sqrt(left + process->noise);
    process->pending++;
}
