// The nearest point within bounds and linear constraints, by the dual active-set method of Goldfarb
// and Idnani (1983). It ends after finitely many steps, and knows when there is no such point.
#pragma once

#include <stdbool.h>
#include <stddef.h>

// The region is low[k] <= value(k) <= high[k], where value(k) is x[k] for k < n and the product of
// x with row k - n after that. Rows have length 1. The caller fills in rows, low and high.
struct projection {
    size_t n;
    size_t row_count;
    double *rows;
    double *low;
    double *high;
    size_t work;  // counts the arithmetic done, roughly
    bool gave_up; // set when a failure does not prove that there is no point

    // The sides that the point rests on: 2k for low[k], and 2k + 1 for high[k].
    size_t active_count;
    size_t *active;
    double *multipliers;
    double *basis;    // their normals, made orthonormal
    double *triangle; // and each normal's coordinates in that basis
    double *direction;
    double *shares;
};

// False if there is no memory; free it even then.
bool projection_init(struct projection *projection, size_t n, size_t row_count);
void projection_free(struct projection *projection);
// Moves x into the region. False if the region is empty, or it gave up.
bool projection_apply(struct projection *projection, double *x);
