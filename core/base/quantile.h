// The normal quantile by parts, for random.c and random_bulk.c, which must agree to the bit.
#pragma once

#include <math.h>
#include <stdbool.h>

#define CENTRAL_REACH (0.5 - 0.02425)

static inline double polynomial(const double c[6], double x) {
    return ((((c[0] * x + c[1]) * x + c[2]) * x + c[3]) * x + c[4]) * x + c[5];
}

// Peter Acklam's rational approximations. The central one needs no logarithm and serves 95% of
// the draws.
static inline double central_quantile(double probability) {
    static const double top[6] = {-3.969683028665376e+01, 2.209460984245205e+02,
                                  -2.759285104469687e+02, 1.383577518672690e+02,
                                  -3.066479806614716e+01, 2.506628277459239e+00};
    static const double bottom[6] = {-5.447609879822406e+01, 1.615858368580409e+02,
                                     -1.556989798598866e+02, 6.680131188771972e+01,
                                     -1.328068155288572e+01, 1};
    double centred = probability - 0.5;
    double square = centred * centred;
    return centred * polynomial(top, square) / polynomial(bottom, square);
}

static inline double tail_quantile(double probability) {
    static const double top[6] = {-7.784894002430293e-03, -3.223964580411365e-01,
                                  -2.400758277161838e+00, -2.549732539343734e+00,
                                  4.374664141464968e+00,  2.938163982698783e+00};
    static const double bottom[6] = {0,
                                     7.784695709041462e-03,
                                     3.224671290700398e-01,
                                     2.445134137142996e+00,
                                     3.754408661907416e+00,
                                     1};
    double complement = 1 - probability;
    double root = sqrt(-2 * log(probability < complement ? probability : complement));
    return copysign(polynomial(top, root) / polynomial(bottom, root), probability - 0.5);
}

static inline bool is_central(double probability) {
    return fabs(probability - 0.5) <= CENTRAL_REACH;
}
