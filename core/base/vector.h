// Arrays of doubles.
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { VECTOR_ALIGNMENT = 64 };

// Zeroed, and aligned because some BLAS kernels round differently at other addresses. Release it
// with free(). NULL if there is no memory.
double *vector_new(size_t count);
double *vector_clone(const double *values, size_t count);
void vector_copy(double *to, const double *from, size_t count);
bool vector_equal(const double *a, const double *b, size_t count);
void vector_sort(double *values, size_t count);
// Sorts the values, of which there is at least one.
double vector_median(double *values, size_t count);
// The number half-way between two, without overflow.
double vector_midpoint(double a, double b);

static inline double vector_clamp(double value, double low, double high) {
    if (value < low) {
        return low;
    }
    return value > high ? high : value;
}

static inline void vector_fill(double *values, size_t count, double value) {
    for (size_t i = 0; i < count; i++) {
        values[i] = value;
    }
}

static inline double vector_dot(const double *a, const double *b, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

static inline double vector_squared_length(const double *values, size_t count) {
    return vector_dot(values, values, count);
}
