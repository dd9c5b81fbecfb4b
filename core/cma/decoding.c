#include "core/cma/decoding.h"

#include "core/base/random.h"
#include "core/base/vector.h"
#include "core/cma/state.h"

#include <math.h>
#include <stdlib.h>

// Up to this axis ratio of the correlations, the scales learn undamped.
#define HARMLESS_AXIS_RATIO 2
// The paper has 1. The ratio here is an estimate from below, and 1 cost 6% on rotated problems.
#define DAMPING_SLOPE 4

bool decoding_init(struct decoding *decoding, size_t n) {
    if (!(decoding->path = vector_new(4 * n))) {
        return false;
    }
    decoding->longest = decoding->path + n;
    decoding->shortest = decoding->longest + n;
    decoding->change = decoding->shortest + n;
    random_normals((struct random_key){0}, decoding->longest, 2 * n);
    return true;
}

void decoding_free(struct decoding *decoding) {
    free(decoding->path);
}

// The path is kept in the space of z, where it needs no solve and no change when the scales move.
void decoding_measure(struct cma *cma, const double *z, const double *squared_lengths, size_t count,
                      double h_sigma, double *spare) {
    const struct cma_rates *rates = &cma->rates;
    struct decoding *decoding = &cma->decoding;
    size_t n = cma->n;
    double lambda = (double)rates->lambda;
    double c_1 = 1 / (4 * pow((double)n + 1, 0.75) + rates->mu_eff / 2);
    double c_mu =
        fmin(1 - c_1, c_1 * (rates->mu_eff + 1 / rates->mu_eff - 2 + lambda / (2 * lambda + 10)));
    double c_c = sqrt(rates->mu_eff * c_1) / 2;
    double negative_total = 0;
    for (size_t k = rates->mu; k < count; k++) {
        negative_total -= rates->weights[k];
    }
    vector_fill(spare, n, 0);
    vector_fill(decoding->change, n, 0);
    for (size_t k = 0; k < count; k++) {
        bool is_parent = k < rates->mu;
        if (!is_parent && !(squared_lengths[k] > 0 && negative_total > 0)) {
            continue;
        }
        double weight =
            rates->weights[k] * (is_parent ? 1 : fmin(1 + c_1 / c_mu, 2) / negative_total);
        double stretch = is_parent ? 1 : (double)n / squared_lengths[k];
        for (size_t i = 0; i < n; i++) {
            spare[i] += is_parent ? weight * z[k * n + i] : 0;
            decoding->change[i] += c_mu * weight * (stretch * z[k * n + i] * z[k * n + i] - 1);
        }
    }
    double gain = h_sigma * sqrt(c_c * (2 - c_c) * rates->mu_eff);
    for (size_t i = 0; i < n; i++) {
        decoding->path[i] = (1 - c_c) * decoding->path[i] + gain * spare[i];
        decoding->change[i] += h_sigma * c_1 * (decoding->path[i] * decoding->path[i] - 1);
    }
}

void decoding_apply(struct cma *cma) {
    struct decoding *decoding = &cma->decoding;
    double ratio =
        covariance_correlation_ratio(&cma->covariance, decoding->longest, decoding->shortest);
    double damping = fmax(1, 1 + DAMPING_SLOPE * (ratio - HARMLESS_AXIS_RATIO));
    for (size_t i = 0; i < cma->n; i++) {
        double factor = exp(vector_clamp(decoding->change[i] / (2 * damping), -1, 1));
        cma->scale[i] *= factor;
        cma->path_c[i] /= factor;
    }
}

void decoding_save(const struct decoding *decoding, size_t n, struct buffer *out) {
    if (decoding->path) {
        pack_doubles(out, decoding->path, 3 * n);
    }
}

void decoding_load(struct decoding *decoding, size_t n, struct unpacker *in) {
    if (decoding->path) {
        unpack_doubles(in, decoding->path, 3 * n);
    }
}
