#include "core/space/projection.h"

#include "core/base/vector.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

#define RELATIVE_TOLERANCE 1e-13
#define DEPENDENT_LENGTH 1e-10
#define NO_SIDE SIZE_MAX

bool projection_init(struct projection *p, size_t n, size_t row_count) {
    *p = (struct projection){
        .n = n,
        .row_count = row_count,
        .rows = vector_new(row_count * n),
        .low = vector_new(n + row_count),
        .high = vector_new(n + row_count),
        .active = calloc(n + 1, sizeof *p->active),
        .multipliers = vector_new(n + 1),
        .basis = vector_new((n + 1) * n),
        .triangle = vector_new((n + 1) * (n + 1)),
        .direction = vector_new(n),
        .shares = vector_new(n + 1),
    };
    return p->rows && p->low && p->high && p->active && p->multipliers && p->basis && p->triangle &&
           p->direction && p->shares;
}

void projection_free(struct projection *p) {
    free(p->rows);
    free(p->low);
    free(p->high);
    free(p->active);
    free(p->multipliers);
    free(p->basis);
    free(p->triangle);
    free(p->direction);
    free(p->shares);
}

// How far x is beyond a side; negative within it.
static double excess(const struct projection *p, size_t side, const double *x) {
    size_t k = side / 2;
    double value = k < p->n ? x[k] : vector_dot(p->rows + (k - p->n) * p->n, x, p->n);
    return side % 2 ? value - p->high[k] : p->low[k] - value;
}

static size_t most_violated(const struct projection *p, const double *x, double tolerance) {
    size_t worst = NO_SIDE;
    for (size_t side = 0; side < 2 * (p->n + p->row_count); side++) {
        double amount = excess(p, side, x);
        if (amount > tolerance) {
            tolerance = amount;
            worst = side;
        }
    }
    return worst;
}

// Splits a side's inward normal into its coordinates in the first `count` basis vectors, which go
// to column `count` of the triangle, and the rest, whose length it returns.
static double split_normal(struct projection *p, size_t side, size_t count) {
    size_t n = p->n;
    size_t k = side / 2;
    double *column = p->triangle + count * (n + 1);
    for (size_t i = 0; i < n; i++) {
        p->direction[i] = (side % 2 ? -1 : 1) * (k < n ? i == k : p->rows[(k - n) * n + i]);
    }
    vector_fill(column, count, 0);
    // Twice, because one pass loses orthogonality between nearly parallel normals.
    for (size_t pass = 0; pass < 2 * count; pass++) {
        const double *unit = p->basis + pass % count * n;
        double share = vector_dot(unit, p->direction, n);
        column[pass % count] += share;
        for (size_t i = 0; i < n; i++) {
            p->direction[i] -= share * unit[i];
        }
    }
    p->work += (4 * count + 1) * n;
    column[count] = sqrt(vector_squared_length(p->direction, n));
    return column[count];
}

static void extend_basis(struct projection *p, size_t count, double length) {
    for (size_t i = 0; i < p->n; i++) {
        p->basis[count * p->n + i] = p->direction[i] / length;
    }
}

// The normal that was just split, as a combination of the active normals.
static void solve_shares(struct projection *p) {
    size_t stride = p->n + 1;
    for (size_t i = p->active_count; i-- > 0;) {
        double rest = p->triangle[p->active_count * stride + i];
        for (size_t j = i + 1; j < p->active_count; j++) {
            rest -= p->triangle[j * stride + i] * p->shares[j];
        }
        p->shares[i] = rest / p->triangle[i * stride + i];
    }
}

static void release(struct projection *p, size_t position) {
    p->active_count--;
    for (size_t i = position; i < p->active_count; i++) {
        p->active[i] = p->active[i + 1];
        p->multipliers[i] = p->multipliers[i + 1];
        extend_basis(p, i, split_normal(p, p->active[i], i));
    }
}

// Moves x onto a side, and lets go of those that would have to pull it back.
static bool rest_on(struct projection *p, size_t side, double *x) {
    for (double multiplier = 0;;) {
        double length = split_normal(p, side, p->active_count);
        bool independent = length > DEPENDENT_LENGTH && p->active_count < p->n;
        solve_shares(p);
        double step = independent ? excess(p, side, x) / (length * length) : INFINITY;
        size_t blocking = NO_SIDE;
        for (size_t i = 0; i < p->active_count; i++) {
            if (p->shares[i] > DEPENDENT_LENGTH && p->multipliers[i] < step * p->shares[i]) {
                step = p->multipliers[i] / p->shares[i];
                blocking = i;
            }
        }
        if (!isfinite(step)) {
            return false;
        }
        for (size_t i = 0; independent && i < p->n; i++) {
            x[i] += step * p->direction[i];
        }
        for (size_t i = 0; i < p->active_count; i++) {
            p->multipliers[i] -= step * p->shares[i];
        }
        multiplier += step;
        if (blocking == NO_SIDE) {
            extend_basis(p, p->active_count, length);
            p->active[p->active_count] = side;
            p->multipliers[p->active_count++] = multiplier;
            return true;
        }
        release(p, blocking);
    }
}

bool projection_apply(struct projection *p, double *x) {
    p->active_count = 0;
    double size = 0;
    // Rounding could make it go round in circles.
    for (size_t turn = 0; turn < 10 * (p->n + p->row_count); turn++) {
        size = fmax(size, sqrt(vector_squared_length(x, p->n)));
        size_t side = most_violated(p, x, RELATIVE_TOLERANCE * size);
        p->work += 2 * (p->row_count + 1) * p->n + 50;
        if (side == NO_SIDE) {
            return true;
        }
        if (!rest_on(p, side, x)) {
            return false;
        }
    }
    p->gave_up = true;
    return false;
}
