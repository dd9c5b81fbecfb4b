#include "core/session/lagrangian.h"

#include "core/base/vector.h"

#include <math.h>
#include <stdlib.h>

double knob(const char *name, double fallback);
#define MULTIPLIER_DAMPING knob("AD", 5)
#define LARGEST_COEFFICIENT 1e100

bool lagrangian_init(struct lagrangian *lagrangian, size_t count) {
    *lagrangian =
        (struct lagrangian){.count = count, .multipliers = vector_new(3 * count), .last_cost = NAN};
    if (!lagrangian->multipliers) {
        return false;
    }
    lagrangian->penalties = lagrangian->multipliers + count;
    lagrangian->last = lagrangian->penalties + count;
    return true;
}

void lagrangian_reset(struct lagrangian *lagrangian) {
    vector_fill(lagrangian->multipliers, 3 * lagrangian->count, 0);
    lagrangian->last_cost = NAN;
}

void lagrangian_free(struct lagrangian *lagrangian) {
    free(lagrangian->multipliers);
}

// The mean absolute deviation of a constraint, or with SIZE_MAX of the cost.
static double spread_of(const struct measurement *results, size_t count, size_t index) {
    double mean = 0;
    double spread = 0;
    for (size_t pass = 0; pass < 2 * count; pass++) {
        const struct measurement *result = &results[pass % count];
        double value = index == SIZE_MAX ? result->cost : result->constraints[index];
        mean += pass < count ? value / (double)count : 0;
        spread += pass < count ? 0 : fabs(value - mean) / (double)count;
    }
    return spread;
}

void lagrangian_calibrate(struct lagrangian *lagrangian, const struct measurement *results,
                          size_t count, size_t dimension) {
    double cost_spread = spread_of(results, count, SIZE_MAX);
    for (size_t i = 0; i < lagrangian->count; i++) {
        double spread = lagrangian->penalties[i] == 0 ? spread_of(results, count, i) : 0;
        if (spread > 0) {
            double penalty = knob("AI", 1) * (cost_spread > 0 ? cost_spread : 1) /
                             (spread * spread) / (double)dimension;
            lagrangian->penalties[i] =
                vector_clamp(penalty, 1 / LARGEST_COEFFICIENT, LARGEST_COEFFICIENT);
        }
    }
}

double lagrangian_cost(const struct lagrangian *lagrangian, struct measurement result) {
    double cost = result.cost;
    for (size_t i = 0; i < lagrangian->count; i++) {
        double penalty = lagrangian->penalties[i];
        if (penalty > 0) {
            double g = fmax(result.constraints[i], -lagrangian->multipliers[i] / penalty);
            cost += g * (lagrangian->multipliers[i] + penalty * g / 2);
        }
    }
    return cost;
}

static double estimate_at_mean(const struct lagrangian *lagrangian,
                               const struct measurement *ranked, size_t count,
                               double *constraints) {
    size_t parents = (count + 1) / 2;
    double total = 0;
    double cost = 0;
    vector_fill(constraints, lagrangian->count, 0);
    for (size_t k = 0; k < parents; k++) {
        double weight = log((double)parents + 0.5) - log((double)k + 1);
        total += weight;
        cost += weight / total * (ranked[k].cost - cost);
        for (size_t i = 0; i < lagrangian->count; i++) {
            constraints[i] += weight / total * (ranked[k].constraints[i] - constraints[i]);
        }
    }
    return cost;
}

void lagrangian_adapt(struct lagrangian *lagrangian, const struct measurement *ranked, size_t count,
                      size_t dimension, double *spare) {
    double n = (double)dimension;
    struct measurement now = {estimate_at_mean(lagrangian, ranked, count, spare), spare};
    double change = fabs(
        lagrangian_cost(lagrangian, now) -
        lagrangian_cost(lagrangian, (struct measurement){lagrangian->last_cost, lagrangian->last}));
    double factor = pow(2, knob("AX", 1) / sqrt(n));
    for (size_t i = 0; i < lagrangian->count; i++) {
        double g = now.constraints[i];
        double *penalty = &lagrangian->penalties[i];
        double *multiplier = &lagrangian->multipliers[i];
        bool is_in_play = g * *penalty > -*multiplier;
        if (*penalty > 0 && is_in_play && !isnan(change)) {
            // Too weak if the penalty is small beside the progress, or the constraint hardly moves.
            bool too_weak =
                *penalty * g * g < knob("A1", 10) * change / n ||
                knob("A2", 5) * fabs(g - lagrangian->last[i]) < fabs(lagrangian->last[i]);
            *penalty = vector_clamp(*penalty * (too_weak ? pow(factor, 0.25) : 1 / factor),
                                    1 / LARGEST_COEFFICIENT, LARGEST_COEFFICIENT);
        }
        *multiplier =
            vector_clamp(*multiplier + *penalty * g / MULTIPLIER_DAMPING, 0, LARGEST_COEFFICIENT);
    }
    vector_copy(lagrangian->last, now.constraints, lagrangian->count);
    lagrangian->last_cost = now.cost;
}

void lagrangian_save(const struct lagrangian *lagrangian, struct buffer *out) {
    pack_doubles(out, lagrangian->multipliers, 3 * lagrangian->count);
    pack_double(out, lagrangian->last_cost);
}

void lagrangian_load(struct lagrangian *lagrangian, struct unpacker *in) {
    unpack_doubles(in, lagrangian->multipliers, 3 * lagrangian->count);
    lagrangian->last_cost = unpack_double(in);
}
