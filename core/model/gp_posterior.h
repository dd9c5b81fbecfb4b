// The linear algebra of a Gaussian process under given parameters, for gp.c and gp_tuning.c.
#pragma once

#include "core/model/gp.h"

// The share of the coarse kernel that adds up the effects of single parameters. On tables of real
// experiments it did best at about this.
#define GP_ADDITIVE_SHARE 0.15

// Scales a setting into the place of one of its points.
void gp_place(struct gp *gp, size_t index, const double *features);

// In lengths. Two different choices are one unit apart.
static inline double gp_squared_gap(const struct gp *gp, size_t a, size_t b, size_t axis) {
    double gap = gp->points[a * gp->width + axis] - gp->points[b * gp->width + axis];
    gap = axis < gp->numeric || gap == 0 ? gap : gp->inverse_lengths[axis];
    return gap * gap;
}

// `slope` times an axis's squared gap is the derivative of the joint part by the logarithm of that
// axis's length.
double gp_correlation(const struct gp *gp, size_t a, size_t b, double *slope);
// Replaces a vector with its product by the inverse of the factor.
void gp_divide(const struct gp *gp, size_t count, double *vector);
// Leaves the slopes above the diagonal of the factor. False if it is not positive definite.
bool gp_factorise(struct gp *gp, const struct dataset *data, const double *parameters);
// After that: picks the compression, the mean and the variance. Returns the log likelihood.
double gp_condition(struct gp *gp);
// After that: the lower triangle of the inverse correlations, count × count.
bool gp_invert(const struct gp *gp, double *inverse);
