// Counts and sizes.
#pragma once

#include <stddef.h>

static inline size_t size_min(size_t a, size_t b) {
    return a < b ? a : b;
}

// Rounds down to a multiple of a power of two, by less than one part in `grain`.
static inline size_t size_round_down(size_t size, size_t grain) {
    size_t step = 1;
    while (size / step >= 2 * grain) {
        step *= 2;
    }
    return size - size % step;
}
