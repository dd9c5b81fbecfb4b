// Takes the move of one variable, or else of two, that most lowers the weighted sum of violations.
// Where none does, the rows that are still violated gain weight.
#include "core/space/step_search.h"

#include "core/base/vector.h"
#include "core/space/polytope.h"

#include <math.h>

#define RELATIVE_TOLERANCE 1e-13

struct move {
    size_t variables[2];
    double changes[2];
};

struct walk {
    const struct projection *region;
    const double *steps;
    double *x;
    double sums[POLYTOPE_MAX_CONSTRAINTS];
    double weights[POLYTOPE_MAX_CONSTRAINTS];
    double tolerance;
    size_t work;
    struct move best;
    double best_violation;
};

// The change that brings a row's sum within its limits.
static double shortfall(const struct walk *walk, size_t row, double sum) {
    double low = walk->region->low[walk->region->n + row];
    double high = walk->region->high[walk->region->n + row];
    if (sum < low - walk->tolerance) {
        return low - sum;
    }
    return sum > high + walk->tolerance ? high - sum : 0;
}

static bool stays_in_bounds(const struct walk *walk, size_t i, double change) {
    double slack = walk->steps[i] / 2 + walk->tolerance;
    return walk->x[i] + change >= walk->region->low[i] - slack &&
           walk->x[i] + change <= walk->region->high[i] + slack;
}

static void consider(struct walk *walk, struct move move) {
    const struct projection *region = walk->region;
    double violation = 0;
    walk->work++;
    if (!stays_in_bounds(walk, move.variables[0], move.changes[0]) ||
        !stays_in_bounds(walk, move.variables[1], move.changes[1])) {
        return;
    }
    for (size_t k = 0; k < region->row_count && violation < walk->best_violation; k++) {
        const double *row = region->rows + k * region->n;
        double sum = walk->sums[k] + row[move.variables[0]] * move.changes[0] +
                     row[move.variables[1]] * move.changes[1];
        violation += walk->weights[k] * fabs(shortfall(walk, k, sum));
        walk->work += 4;
    }
    if (violation < walk->best_violation) {
        walk->best = move;
        walk->best_violation = violation;
    }
}

// One step toward meeting this row, and as many as it takes.
static void consider_singles(struct walk *walk, size_t row) {
    const struct projection *region = walk->region;
    double wanted = shortfall(walk, row, walk->sums[row]);
    for (size_t i = 0; i < region->n; i++) {
        double coefficient = region->rows[row * region->n + i];
        double step = walk->steps[i];
        if (coefficient == 0) {
            continue;
        }
        double jump = vector_clamp(wanted / coefficient, region->low[i] - walk->x[i],
                                   region->high[i] - walk->x[i]);
        if (step > 0) {
            consider(walk, (struct move){{i, i}, {copysign(step, wanted / coefficient), 0}});
            jump = round(jump / step) * step;
        }
        consider(walk, (struct move){{i, i}, {jump, 0}});
    }
}

// An equality often needs one variable to go up and another down.
static void consider_pairs(struct walk *walk, size_t row) {
    const struct projection *region = walk->region;
    double wanted = shortfall(walk, row, walk->sums[row]);
    for (size_t i = 0; i < region->n && walk->best_violation > 0; i++) {
        double coefficient = region->rows[row * region->n + i];
        double change = copysign(walk->steps[i], wanted * coefficient);
        if (coefficient == 0 || change == 0 || !stays_in_bounds(walk, i, change)) {
            continue;
        }
        for (size_t j = 0; j < region->n; j++) {
            if (j != i && walk->steps[j] > 0) {
                consider(walk, (struct move){{i, j}, {change, walk->steps[j]}});
                consider(walk, (struct move){{i, j}, {change, -walk->steps[j]}});
            }
        }
    }
}

// Returns the weighted sum of violations, and finds the row with the largest share of it.
static double measure(struct walk *walk, size_t *worst_row) {
    const struct projection *region = walk->region;
    double total = 0;
    double worst = 0;
    for (size_t k = 0; k < region->row_count; k++) {
        walk->sums[k] = vector_dot(region->rows + k * region->n, walk->x, region->n);
        double violation = walk->weights[k] * fabs(shortfall(walk, k, walk->sums[k]));
        total += violation;
        if (violation > worst) {
            worst = violation;
            *worst_row = k;
        }
    }
    walk->work += region->row_count * region->n + 50;
    return total;
}

bool step_search_run(const struct step_search *search) {
    const struct projection *region = search->region;
    struct walk walk = {.region = region, .steps = search->steps, .x = search->x};
    walk.tolerance = RELATIVE_TOLERANCE * (1 + sqrt(vector_squared_length(walk.x, region->n)));
    vector_fill(walk.weights, region->row_count, 1);
    while (walk.work < search->work_limit) {
        size_t row = 0;
        double violation = measure(&walk, &row);
        if (violation == 0) {
            return true;
        }
        double to_beat = walk.best_violation = violation * (1 - 1e-6);
        consider_singles(&walk, row);
        if (walk.best_violation == to_beat) {
            consider_pairs(&walk, row);
        }
        if (walk.best_violation < to_beat) {
            walk.x[walk.best.variables[0]] += walk.best.changes[0];
            walk.x[walk.best.variables[1]] += walk.best.changes[1];
            continue;
        }
        for (size_t k = 0; k < region->row_count; k++) {
            walk.weights[k] += shortfall(&walk, k, walk.sums[k]) != 0;
        }
    }
    return false;
}
