// The probabilities of the choices of categorical parameters, as in CatCMA (Hamano and others 2024,
// arXiv 2405.09962). They take a natural-gradient step toward the choices of the better half. Its
// length adapts to how steadily the steps agree, much as sigma does. A margin under every
// probability keeps any choice from being lost for good. Only a dropped choice has the probability
// 0.
#pragma once

#include "core/base/random.h"
#include "core/method/method.h"

struct categories {
    const struct space *space;
    size_t size;           // the choices of all the categories
    double *probabilities; // category after category
    double *path;          // a fading sum of the steps' directions; s in the paper
    double path_variance;  // the path's squared length if they were random; γ
    double step_length;    // in the Fisher metric; δ
};

// A start that is not NaN is favoured. False if there is no memory; free it even then.
bool categories_init(struct categories *categories, const struct space *space, const double *start);
void categories_free(struct categories *categories);

// These two write the categories' part of the search coordinates.
void categories_sample(const struct categories *categories, struct random_key key, double *search);
void categories_most_likely(const struct categories *categories, double *search);

// `weights` sum to 1. `spare` has room for categories->size numbers.
void categories_update(struct categories *categories, const struct method_result *ranked,
                       const double *weights, size_t count, double *spare);
// Moves a share of the way toward the weighted results.
void categories_blend(struct categories *categories, const struct method_result *ranked,
                      const double *weights, size_t count, double share);
