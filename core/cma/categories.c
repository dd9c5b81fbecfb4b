#include "core/cma/categories.h"

#include "core/base/vector.h"
#include "core/cma/margin.h"

#include <math.h>
#include <stdlib.h>

// The paper's α: steps lengthen while the path's squared length is over this many times chance's.
#define WANTED_SIGNAL_TO_NOISE 1.5
// Our choice: the initial choice gets this much of the probability, and all share the rest.
#define INITIAL_CHOICE_FAVOUR 0.5
// A shorter gradient is rounding error, and has no direction to follow.
#define SHORTEST_GRADIENT 1e-9

// One categorical parameter, in a loop over all of them.
struct category {
    size_t axis;
    size_t first;   // the index of its first probability
    size_t choices; // 0 once the loop is over
};

static struct category category_at(const struct space *space, size_t axis, size_t first) {
    size_t choices = axis < space->dimension ? space_axis_parameter(space, axis)->choice_count : 0;
    return (struct category){axis, first, choices};
}

static struct category first_category(const struct space *space) {
    return category_at(space, space->numeric, 0);
}

static struct category next_category(const struct space *space, struct category category) {
    return category_at(space, category.axis + 1, category.first + category.choices);
}

static bool is_dropped(const struct space *space, struct category category, double choice) {
    return parameter_has_dropped(space_axis_parameter(space, category.axis), choice);
}

static double count_offered(const struct space *space, struct category category) {
    return (double)choices_offered(space_axis_parameter(space, category.axis)->choices,
                                   category.choices);
}

bool categories_init(struct categories *categories, const struct space *space,
                     const double *start) {
    size_t size = space_choice_count(space);
    *categories = (struct categories){.space = space,
                                      .size = size,
                                      .probabilities = vector_new(size),
                                      .path = vector_new(size),
                                      .step_length = 1};
    if (!categories->probabilities || !categories->path) {
        return false;
    }
    for (struct category c = first_category(space); c.choices; c = next_category(space, c)) {
        double favour =
            isnan(start[c.axis]) || is_dropped(space, c, start[c.axis]) ? 0 : INITIAL_CHOICE_FAVOUR;
        double share = (1 - favour) / count_offered(space, c);
        for (size_t k = 0; k < c.choices; k++) {
            double extra = start[c.axis] == (double)k ? favour : 0;
            categories->probabilities[c.first + k] =
                is_dropped(space, c, (double)k) ? 0 : share + extra;
        }
    }
    return true;
}

void categories_free(struct categories *categories) {
    free(categories->probabilities);
    free(categories->path);
}

// The first choice at which the probabilities add up to a uniform random number.
static size_t pick_choice(const double *probabilities, size_t choices, double uniform) {
    for (size_t k = 0; k + 1 < choices; k++) {
        uniform -= probabilities[k];
        if (!(uniform > 0)) {
            return k;
        }
    }
    return choices - 1;
}

void categories_sample(const struct categories *categories, struct random_key key, double *search) {
    const struct space *space = categories->space;
    random_uniforms(key, search + space->numeric, space->dimension - space->numeric);
    for (struct category c = first_category(space); c.choices; c = next_category(space, c)) {
        search[c.axis] =
            (double)pick_choice(categories->probabilities + c.first, c.choices, search[c.axis]);
    }
}

void categories_most_likely(const struct categories *categories, double *search) {
    const struct space *space = categories->space;
    for (struct category c = first_category(space); c.choices; c = next_category(space, c)) {
        const double *probabilities = categories->probabilities + c.first;
        size_t best = 0;
        for (size_t k = 1; k < c.choices; k++) {
            best = probabilities[k] > probabilities[best] ? k : best;
        }
        search[c.axis] = (double)best;
    }
}

// Adds a share of each result's weight to the sums of the choices that it made. A dropped choice
// says nothing about the others, so they share its weight as they stand. `sums` may be the
// probabilities themselves.
static void add_frequencies(const struct categories *categories, const struct method_result *ranked,
                            const double *weights, size_t count, double share, double *sums) {
    const struct space *space = categories->space;
    for (struct category c = first_category(space); c.choices; c = next_category(space, c)) {
        double dropped = 0;
        for (size_t r = 0; r < count; r++) {
            if (is_dropped(space, c, ranked[r].search[c.axis])) {
                dropped += share * weights[r];
            } else {
                sums[c.first + (size_t)ranked[r].search[c.axis]] += share * weights[r];
            }
        }
        for (size_t k = c.first; dropped > 0 && k < c.first + c.choices; k++) {
            sums[k] += dropped * categories->probabilities[k];
        }
    }
}

// Raises each probability to the margin, and scales what lies above it so that they sum to 1.
static void keep_margin(struct categories *categories) {
    const struct space *space = categories->space;
    for (struct category c = first_category(space); c.choices; c = next_category(space, c)) {
        double *probabilities = categories->probabilities + c.first;
        double offered = count_offered(space, c);
        double least = offered > 1 ? margin_probability(space) / (offered - 1) : 0;
        double above = 0;
        for (size_t k = 0; k < c.choices; k++) {
            probabilities[k] = fmax(0, probabilities[k] - least);
            above += probabilities[k];
        }
        for (size_t k = 0; k < c.choices; k++) {
            double raised = least + probabilities[k] / above * (1 - least * offered);
            probabilities[k] = is_dropped(space, c, (double)k) ? 0 : raised;
        }
    }
}

// The natural gradient is the weighted frequency of each choice minus its probability. Returns its
// length in the Fisher metric, where a change counts for more in a rare choice.
static double natural_gradient(const struct categories *categories,
                               const struct method_result *ranked, const double *weights,
                               size_t count, double *gradient) {
    for (size_t k = 0; k < categories->size; k++) {
        gradient[k] = -categories->probabilities[k];
    }
    add_frequencies(categories, ranked, weights, count, 1, gradient);
    double squared_length = 0;
    for (size_t k = 0; k < categories->size; k++) {
        if (categories->probabilities[k] != 0) {
            squared_length += gradient[k] * gradient[k] / categories->probabilities[k];
        }
    }
    return sqrt(squared_length);
}

// The root of the degrees of freedom: one for each choice, less one for each category.
static double longest_step(const struct categories *categories) {
    size_t category_count = categories->space->dimension - categories->space->numeric;
    return sqrt((double)(categories->size - category_count));
}

static void adapt_step_length(struct categories *categories, double rate) {
    categories->path_variance =
        (1 - rate) * (1 - rate) * categories->path_variance + rate * (2 - rate);
    double signal =
        vector_squared_length(categories->path, categories->size) / WANTED_SIGNAL_TO_NOISE;
    double growth = exp(rate * (signal - categories->path_variance));
    categories->step_length = fmin(longest_step(categories), categories->step_length * growth);
}

void categories_update(struct categories *categories, const struct method_result *ranked,
                       const double *weights, size_t count, double *spare) {
    double *gradient = spare;
    double length = natural_gradient(categories, ranked, weights, count, gradient);
    if (!(length > SHORTEST_GRADIENT)) {
        return;
    }
    double rate = fmin(1, categories->step_length / longest_step(categories)); // the paper's β
    for (size_t k = 0; k < categories->size; k++) {
        if (categories->probabilities[k] == 0) {
            continue;
        }
        double direction = gradient[k] / length;
        categories->path[k] =
            (1 - rate) * categories->path[k] +
            sqrt(rate * (2 - rate)) * direction / sqrt(categories->probabilities[k]);
        categories->probabilities[k] += categories->step_length * direction;
    }
    adapt_step_length(categories, rate);
    keep_margin(categories);
}

void categories_blend(struct categories *categories, const struct method_result *ranked,
                      const double *weights, size_t count, double share) {
    for (size_t k = 0; k < categories->size; k++) {
        categories->probabilities[k] *= 1 - share;
    }
    add_frequencies(categories, ranked, weights, count, share, categories->probabilities);
    keep_margin(categories);
}
