// Random numbers as a pure function of (seed, stream, draw), from the Philox generator. There is no
// state to save, and no draw depends on how many others were made. Stored trials name their draw
// and not its numbers, so this function is part of the storage format.
#pragma once

#include <stddef.h>
#include <stdint.h>

// What Philox makes of one counter.
enum { RANDOM_WORDS_PER_BLOCK = 4 };

enum random_stream {
    RANDOM_SAMPLE = 0,
    RANDOM_RESTART = 1,
    RANDOM_CATEGORY = 2,
    RANDOM_DISTINCT = 3,
    RANDOM_EXPLORATION = 4,
    RANDOM_OPTIMUM = 5,
    RANDOM_DESIGN = 6,
    RANDOM_FRONT = 7,
    RANDOM_WEIGHTS = 8,
};

struct random_key {
    uint64_t seed;
    enum random_stream stream;
    uint64_t draw;
    uint32_t part; // for more numbers than one call takes, when their count is not known; < 2^24
};

// Strictly between 0 and 1.
void random_uniforms(struct random_key key, double *values, size_t count);
// The normal quantiles of the same key's uniforms.
void random_normals(struct random_key key, double *values, size_t count);
// The same for `draws` draws in a row from the key's, one after the other. With AVX2 it is
// faster, unless the numbers are very few.
void random_normal_draws(struct random_key key, double *values, size_t count, size_t draws);
// The inverse of the standard normal distribution function, to a relative error of 1.2e-9.
double random_normal_quantile(double probability);
