#include "core/base/random.h"

#include <Random123/philox.h>
#include <math.h>

enum { WORDS_PER_BLOCK = 4 };

void random_uniforms(struct random_key key, double *values, size_t count) {
    philox4x32_key_t seed = {{(uint32_t)key.seed, (uint32_t)(key.seed >> 32)}};
    philox4x32_ctr_t counter = {
        {0, key.stream | key.part << 8, (uint32_t)key.draw, (uint32_t)(key.draw >> 32)}};
    for (size_t start = 0; start < count; start += WORDS_PER_BLOCK, counter.v[0]++) {
        philox4x32_ctr_t block = philox4x32(counter, seed);
        for (size_t i = 0; i < WORDS_PER_BLOCK && start + i < count; i++) {
            values[start + i] = (block.v[i] + 0.5) * 0x1p-32;
        }
    }
}

static inline double polynomial(const double coefficients[6], double x) {
    double sum = coefficients[0];
    for (size_t i = 1; i < 6; i++) {
        sum = sum * x + coefficients[i];
    }
    return sum;
}

// Peter Acklam's rational approximations. The central one needs no logarithm and serves 95% of
// the draws.
double random_normal_quantile(double probability) {
    static const double central_top[6] = {-3.969683028665376e+01, 2.209460984245205e+02,
                                          -2.759285104469687e+02, 1.383577518672690e+02,
                                          -3.066479806614716e+01, 2.506628277459239e+00};
    static const double central_bottom[6] = {-5.447609879822406e+01, 1.615858368580409e+02,
                                             -1.556989798598866e+02, 6.680131188771972e+01,
                                             -1.328068155288572e+01, 1};
    static const double tail_top[6] = {-7.784894002430293e-03, -3.223964580411365e-01,
                                       -2.400758277161838e+00, -2.549732539343734e+00,
                                       4.374664141464968e+00,  2.938163982698783e+00};
    static const double tail_bottom[6] = {0,
                                          7.784695709041462e-03,
                                          3.224671290700398e-01,
                                          2.445134137142996e+00,
                                          3.754408661907416e+00,
                                          1};
    const double tail_probability = 0.02425;

    double centred = probability - 0.5;
    if (fabs(centred) <= 0.5 - tail_probability) {
        double square = centred * centred;
        return centred * polynomial(central_top, square) / polynomial(central_bottom, square);
    }
    double root = sqrt(-2 * log(centred < 0 ? probability : 1 - probability));
    return copysign(polynomial(tail_top, root) / polynomial(tail_bottom, root), centred);
}

void random_normals(struct random_key key, double *values, size_t count) {
    random_uniforms(key, values, count);
    for (size_t i = 0; i < count; i++) {
        values[i] = random_normal_quantile(values[i]);
    }
}
