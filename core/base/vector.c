#include "core/base/vector.h"

#include "core/base/sort.h"

#include <stdlib.h>
#include <string.h>

double *vector_new(size_t count) {
    size_t size = (count * sizeof(double) / VECTOR_ALIGNMENT + 1) * VECTOR_ALIGNMENT;
    double *values = aligned_alloc(VECTOR_ALIGNMENT, size);
    if (values) {
        memset(values, 0, size);
    }
    return values;
}

double *vector_clone(const double *values, size_t count) {
    double *clone = vector_new(count);
    if (clone) {
        vector_copy(clone, values, count);
    }
    return clone;
}

void vector_copy(double *to, const double *from, size_t count) {
    memcpy(to, from, count * sizeof *to);
}

bool vector_equal(const double *a, const double *b, size_t count) {
    while (count > 0 && a[count - 1] == b[count - 1]) {
        count--;
    }
    return count == 0;
}

static int ascending(const void *left, const void *right) {
    double a = *(const double *)left;
    double b = *(const double *)right;
    return (a > b) - (a < b);
}

void vector_sort(double *values, size_t count) {
    sort_items(values, count, sizeof *values, ascending);
}

double vector_median(double *values, size_t count) {
    vector_sort(values, count);
    return vector_midpoint(values[(count - 1) / 2], values[count / 2]);
}

double vector_midpoint(double a, double b) {
    return a == b ? a : a / 2 + b / 2;
}
