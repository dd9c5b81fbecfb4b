#include "core/pareto/variation.h"

#include "core/method/design.h"

// A parameter's range is usually so many sigma0.
#define SIGMAS_PER_RANGE 4
// So many of the parameters with levels or choices jump in one mutation, on average, if all have
// them.
#define JUMPS 0.5
// A blend reaches this share of the distance beyond either setting.
#define OVERSHOOT 0.5

double variation_uniform(struct variation *variation) {
    double uniform;
    random_uniforms(variation->key, &uniform, 1);
    variation->key.part++;
    return uniform;
}

size_t variation_index(struct variation *variation, size_t count) {
    return (size_t)(variation_uniform(variation) * (double)count) % count;
}

void variation_scatter(struct variation *variation, double *candidate) {
    design_scatter(variation->space, variation->key, candidate);
    variation->key.part++;
}

static void draw_uniforms(struct variation *variation, double *uniforms) {
    random_uniforms(variation->key, uniforms, variation->space->dimension);
    variation->key.part++;
}

static double at_least_one_level(const struct parameter *parameter, double from, double move) {
    double value = parameter_from_scale(parameter, from);
    double one_level = parameter_to_scale(parameter, value + parameter->step) - from;
    return copysign(fmax(fabs(move), one_level), move);
}

void variation_mutate(struct variation *variation, const double *from, double step, double share,
                      double *candidate) {
    const struct space *space = variation->space;
    size_t certain = share < 1 ? variation_index(variation, space->dimension) : SIZE_MAX;
    draw_uniforms(variation, candidate);
    draw_uniforms(variation, variation->numbers);
    for (size_t i = 0; i < space->dimension; i++) {
        const struct parameter *parameter = space_axis_parameter(space, i);
        double uniform = candidate[i];
        bool jumps = i == certain || variation->numbers[i] < JUMPS / (double)space->dimension;
        candidate[i] = from[i];
        if (i >= space->numeric) {
            candidate[i] = jumps ? parameter_pick_choice(parameter, uniform) : from[i];
        } else if (jumps || variation->numbers[i] < share) {
            double move =
                step * SIGMAS_PER_RANGE * parameter->sigma0 * random_normal_quantile(uniform);
            candidate[i] +=
                jumps && parameter->step > 0 ? at_least_one_level(parameter, from[i], move) : move;
        }
    }
}

void variation_blend(struct variation *variation, const double *a, const double *b,
                     double *candidate) {
    const struct space *space = variation->space;
    double along = (1 + 2 * OVERSHOOT) * variation_uniform(variation) - OVERSHOOT;
    for (size_t i = 0; i < space->numeric; i++) {
        candidate[i] = a[i] + along * (b[i] - a[i]);
    }
    for (size_t i = space->numeric; i < space->dimension; i++) {
        candidate[i] = variation_uniform(variation) < along ? b[i] : a[i];
    }
}

void variation_snap(struct variation *variation, double *candidate) {
    const struct space *space = variation->space;
    if (space->numeric == 0) {
        return;
    }
    size_t pick = variation_index(variation, 2 * space->numeric);
    size_t axis = pick / 2;
    const struct parameter *parameter = space_axis_parameter(space, axis);
    double bound = parameter_to_scale(parameter, pick % 2 ? parameter->max : parameter->min);
    // A bound that is further off is only a limit, and the user wants the search near the start.
    if (fabs(bound - candidate[axis]) <= 2 * SIGMAS_PER_RANGE * parameter->sigma0) {
        candidate[axis] = bound;
    }
}
