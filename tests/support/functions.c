#include "tests/support/functions.h"

#include "core/base/vector.h"

#include <math.h>

double function_sphere(const double *x, size_t n) {
    return vector_squared_length(x, n);
}

double ellipsoid_coefficient(size_t i, size_t n) {
    return n > 1 ? pow(1e6, (double)i / (double)(n - 1)) : 1;
}

double function_ellipsoid(const double *x, size_t n) {
    double sum = 0;
    for (size_t i = 0; i < n; i++) {
        sum += ellipsoid_coefficient(i, n) * x[i] * x[i];
    }
    return sum;
}

double rotation_entry(size_t row, size_t column, size_t n) {
    return sqrt(2 / (double)n) *
           cos(M_PI / (double)n * ((double)row + 0.5) * ((double)column + 0.5));
}

double function_rotated_ellipsoid(const double *x, size_t n) {
    double sum = 0;
    for (size_t i = 0; i < n; i++) {
        double y = 0;
        for (size_t j = 0; j < n; j++) {
            y += rotation_entry(i, j, n) * x[j];
        }
        sum += ellipsoid_coefficient(i, n) * y * y;
    }
    return sum;
}

double function_cigar(const double *x, size_t n) {
    return x[0] * x[0] + 1e6 * vector_squared_length(x + 1, n - 1);
}

double function_discus(const double *x, size_t n) {
    return 1e6 * x[0] * x[0] + vector_squared_length(x + 1, n - 1);
}

double function_rosenbrock(const double *x, size_t n) {
    double sum = 0;
    for (size_t i = 0; i + 1 < n; i++) {
        double valley = x[i] * x[i] - x[i + 1];
        sum += 100 * valley * valley + (x[i] - 1) * (x[i] - 1);
    }
    return sum;
}

double function_rastrigin(const double *x, size_t n) {
    double sum = 0;
    for (size_t i = 0; i < n; i++) {
        sum += x[i] * x[i] + 10 * (1 - cos(2 * M_PI * x[i]));
    }
    return sum;
}
