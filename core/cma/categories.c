#include "core/cma/categories.h"

#include "core/base/vector.h"
#include "core/cma/margin.h"

#include <math.h>
#include <stdlib.h>

#define WANTED_SIGNAL_TO_NOISE 1.5

static size_t choices_of(const struct categories *categories, size_t axis) {
    return space_axis_parameter(categories->space, axis)->choice_count;
}

// Visits each category with its axis, its number of choices, and where these begin.
#define EACH_CATEGORY(categories, axis, choices, first)                                            \
    for (size_t axis = (categories)->space->numeric, (first) = 0, (choices) = 0;                   \
         (axis) < (categories)->space->dimension && ((choices) = choices_of(categories, axis));    \
         (first) += (choices), (axis)++)

bool categories_init(struct categories *categories, const struct space *space,
                     const double *start) {
    *categories = (struct categories){.space = space, .step_length = 1};
    EACH_CATEGORY(categories, axis, choices, first) {
        categories->size = first + choices;
    }
    categories->probabilities = vector_new(categories->size);
    categories->path = vector_new(categories->size);
    if (!categories->probabilities || !categories->path) {
        return false;
    }
    EACH_CATEGORY(categories, axis, choices, first) {
        double favour = isnan(start[axis]) ? 0 : 0.5;
        for (size_t k = 0; k < choices; k++) {
            categories->probabilities[first + k] =
                (1 - favour) / (double)choices + favour * (start[axis] == (double)k);
        }
    }
    return true;
}

void categories_free(struct categories *categories) {
    free(categories->probabilities);
    free(categories->path);
}

void categories_sample(const struct categories *categories, struct random_key key, double *search) {
    const struct space *space = categories->space;
    random_uniforms(key, search + space->numeric, space->dimension - space->numeric);
    EACH_CATEGORY(categories, axis, choices, first) {
        size_t k = 0;
        double rest = search[axis];
        while (k + 1 < choices && (rest -= categories->probabilities[first + k]) > 0) {
            k++;
        }
        search[axis] = (double)k;
    }
}

void categories_most_likely(const struct categories *categories, double *search) {
    EACH_CATEGORY(categories, axis, choices, first) {
        const double *probabilities = categories->probabilities + first;
        size_t best = 0;
        for (size_t k = 1; k < choices; k++) {
            best = probabilities[k] > probabilities[best] ? k : best;
        }
        search[axis] = (double)best;
    }
}

static void add_frequencies(const struct categories *categories, const struct method_result *ranked,
                            const double *weights, size_t count, double share, double *sums) {
    EACH_CATEGORY(categories, axis, choices, first) {
        for (size_t r = 0; r < count; r++) {
            sums[first + (size_t)ranked[r].search[axis]] += share * weights[r];
        }
    }
}

static void keep_above_floor(struct categories *categories) {
    EACH_CATEGORY(categories, axis, choices, first) {
        double *probabilities = categories->probabilities + first;
        double floor = margin_probability(categories->space) / (double)(choices - 1);
        double above = 0;
        for (size_t k = 0; k < choices; k++) {
            probabilities[k] = fmax(0, probabilities[k] - floor);
            above += probabilities[k];
        }
        for (size_t k = 0; k < choices; k++) {
            probabilities[k] = floor + probabilities[k] / above * (1 - floor * (double)choices);
        }
    }
}

void categories_update(struct categories *categories, const struct method_result *ranked,
                       const double *weights, size_t count, double *spare) {
    double *probabilities = categories->probabilities;
    double *gradient = spare;
    double length = 0; // in the Fisher metric
    for (size_t k = 0; k < categories->size; k++) {
        gradient[k] = -probabilities[k];
    }
    add_frequencies(categories, ranked, weights, count, 1, gradient);
    for (size_t k = 0; k < categories->size; k++) {
        length += gradient[k] * gradient[k] / probabilities[k];
    }
    length = sqrt(length);
    if (!(length > 1e-9)) {
        return;
    }
    const struct space *space = categories->space;
    double freedom = (double)(categories->size - (space->dimension - space->numeric));
    double rate = fmin(1, categories->step_length / sqrt(freedom));
    for (size_t k = 0; k < categories->size; k++) {
        double unit = gradient[k] / length;
        categories->path[k] = (1 - rate) * categories->path[k] +
                              sqrt(rate * (2 - rate)) * unit / sqrt(probabilities[k]);
        probabilities[k] += categories->step_length * unit;
    }
    categories->path_variance =
        (1 - rate) * (1 - rate) * categories->path_variance + rate * (2 - rate);
    double signal =
        vector_squared_length(categories->path, categories->size) / WANTED_SIGNAL_TO_NOISE;
    categories->step_length = fmin(
        sqrt(freedom), categories->step_length * exp(rate * (signal - categories->path_variance)));
    keep_above_floor(categories);
}

void categories_blend(struct categories *categories, const struct method_result *ranked,
                      const double *weights, size_t count, double share) {
    for (size_t k = 0; k < categories->size; k++) {
        categories->probabilities[k] *= 1 - share;
    }
    add_frequencies(categories, ranked, weights, count, share, categories->probabilities);
    keep_above_floor(categories);
}

void categories_save(const struct categories *categories, struct buffer *out) {
    pack_doubles(out, categories->probabilities, categories->size);
    pack_doubles(out, categories->path, categories->size);
    pack_double(out, categories->path_variance);
    pack_double(out, categories->step_length);
}

void categories_load(struct categories *categories, struct unpacker *in) {
    unpack_doubles(in, categories->probabilities, categories->size);
    unpack_doubles(in, categories->path, categories->size);
    categories->path_variance = unpack_double(in);
    categories->step_length = unpack_double(in);
}
