#include "core/model/gp_posterior.h"

#include "core/base/vector.h"
#include "core/model/normal.h"

#include <cblas.h>
#include <lapacke.h>

// Few results on a coarse grid cannot tell one compression from another, so it is fixed.
#define COARSE_KNEE 1.0
// Compression also changes how the noise is spread. So a process that explains takes it only for
// this gain in the log likelihood.
#define EVIDENCE_TO_COMPRESS 3.0

void gp_place(struct gp *gp, size_t index, const double *features) {
    for (size_t i = 0; i < gp->width; i++) {
        gp->points[index * gp->width + i] =
            features[i] * (i < gp->numeric ? gp->inverse_lengths[i] : 1);
    }
}

static double additive_correlation(const struct gp *gp, size_t a, size_t b) {
    const double *of_choices = gp->inverse_lengths + gp->width;
    double sum = 0;
    for (size_t i = 0; i < gp->width; i++) {
        double squared = gp_squared_gap(gp, a, b, i);
        double unused;
        sum += squared == 0 ? 1 : i < gp->numeric ? matern(squared, &unused) : of_choices[i];
    }
    return sum / (double)gp->width;
}

double gp_correlation(const struct gp *gp, size_t a, size_t b, double *slope) {
    double squared = 0;
    for (size_t i = 0; i < gp->width; i++) {
        squared += gp_squared_gap(gp, a, b, i);
    }
    double joint = matern(squared, slope);
    if (!gp->is_coarse) {
        return joint;
    }
    *slope *= 1 - GP_ADDITIVE_SHARE;
    return (1 - GP_ADDITIVE_SHARE) * joint + GP_ADDITIVE_SHARE * additive_correlation(gp, a, b);
}

bool gp_factorise(struct gp *gp, const struct dataset *data, const double *parameters) {
    for (size_t i = 0; i < gp->width; i++) {
        double inverse = gp->inverse_lengths[i] = exp(-parameters[i]);
        // All pairs of different choices have the same correlation, which is kept behind these.
        double unused;
        gp->inverse_lengths[gp->width + i] = matern(inverse * inverse, &unused);
    }
    gp->noise = exp(parameters[gp->width]);
    for (size_t a = 0; a < gp->count; a++) {
        gp_place(gp, a, dataset_row(data, gp->sources[a]));
        for (size_t b = 0; b < a; b++) {
            gp->factor[b * gp->stride + a] =
                gp_correlation(gp, a, b, &gp->factor[a * gp->stride + b]);
        }
        gp->factor[a * (gp->stride + 1)] = 1 + gp->noise;
    }
    return LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', (int)gp->count, gp->factor,
                               (int)gp->stride) == 0;
}

void gp_divide(const struct gp *gp, size_t count, double *vector) {
    cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, (int)count, gp->factor,
                (int)gp->stride, vector, 1);
}

// Returns the part of the log likelihood that depends on the knee. The column holds ones, divided
// by the factor. It leaves the weights half solved.
static double condition_on_knee(struct gp *gp, double knee) {
    size_t count = gp->count;
    const double *ones = gp->column;
    double log_slope = -(double)count * log(knee);
    double sum = 0;
    gp->knee = knee;
    for (size_t a = 0; a < count; a++) {
        gp->targets[a] = copysign(log1p(fabs(gp->readings[a]) / knee), gp->readings[a]);
        gp->weights[a] = gp->targets[a];
        log_slope -= fabs(gp->targets[a]);
        sum += gp->targets[a];
    }
    gp_divide(gp, count, gp->weights);
    // The mean that fits best discounts clusters of results. With few levels, that makes untried
    // ones look worse than they are.
    gp->mean = gp->is_coarse && !gp->explains
                   ? sum / (double)count
                   : vector_dot(ones, gp->weights, count) / vector_squared_length(ones, count);
    cblas_daxpy((int)count, -gp->mean, ones, 1, gp->weights, 1);
    gp->variance = vector_squared_length(gp->weights, count) / (double)count;
    return log_slope - (double)count / 2 * log(gp->variance);
}

// The median size of the readings, and a little of the largest in case most of them tie.
static double knee_unit(struct gp *gp) {
    for (size_t a = 0; a < gp->count; a++) {
        gp->column[a] = fabs(gp->readings[a]);
    }
    double median = vector_median(gp->column, gp->count);
    return median + gp->column[gp->count - 1] / 10;
}

double gp_condition(struct gp *gp) {
    // From no compression to nearly a logarithm.
    static const double knees[] = {1e6, 10, 3, 1, 0.3};
    double unit = knee_unit(gp);
    vector_fill(gp->column, gp->count, 1);
    gp_divide(gp, gp->count, gp->column);
    double best_knee = gp->compresses ? COARSE_KNEE : knees[0];
    bool chooses = gp->compresses && (!gp->is_coarse || gp->explains);
    double best_likelihood = -INFINITY;
    for (size_t k = 0; chooses && k < sizeof knees / sizeof *knees; k++) {
        double likelihood = condition_on_knee(gp, knees[k] * unit) -
                            (gp->explains && k > 0 ? EVIDENCE_TO_COMPRESS : 0);
        best_knee = likelihood > best_likelihood ? knees[k] : best_knee;
        best_likelihood = fmax(best_likelihood, likelihood);
    }
    double likelihood = condition_on_knee(gp, best_knee * unit);
    cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, (int)gp->count, gp->factor,
                (int)gp->stride, gp->weights, 1);
    for (size_t a = 0; a < gp->count; a++) {
        likelihood -= log(gp->factor[a * (gp->stride + 1)]);
    }
    return likelihood;
}

bool gp_invert(const struct gp *gp, double *inverse) {
    int count = (int)gp->count;
    LAPACKE_dlacpy_work(LAPACK_COL_MAJOR, 'L', count, count, gp->factor, (int)gp->stride, inverse,
                        count);
    return LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', count, inverse, count) == 0;
}
