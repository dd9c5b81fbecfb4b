// Steps make this an integer program. It is solved by diving: project, bound a parameter that fell
// between two levels to the nearer one, project again, and turn back at a dead end. With many
// steps a dive takes too long, and a local search from the rounded projection does better.
#include "core/space/polytope.h"

#include "core/base/vector.h"
#include "core/space/projection.h"
#include "core/space/step_search.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

enum { ANCHOR_WORK = 200000000, REPAIR_WORK = 5000000, DEEPEST_DIVE = 2000, MANY_STEPPED = 32 };
#define TOLERANCE 1e-10

struct polytope {
    size_t *members; // the parameters that have a coefficient
    double *units;
    double *anchor; // their settings
    double *wanted; // the point to move, and the outcome, in their units
    double *moved;
    double *candidate; // a whole point
    double *spare;
    size_t work_limit;
    struct projection projection;
};

static bool is_member(const struct space *space, size_t parameter) {
    for (size_t i = 0; i < space->constraint_count; i++) {
        if (space->constraints[i].coefficients[parameter] != 0) {
            return true;
        }
    }
    return false;
}

static double unit_of(const struct parameter *parameter) {
    if (parameter->sigma0 == 0) {
        return fmax(fabs(parameter->initial), SPACE_SMALLEST);
    }
    return parameter->log_scale ? parameter->sigma0 * M_LN10 * parameter->initial
                                : parameter->sigma0;
}

static void set_rows(struct polytope *polytope, const struct space *space) {
    struct projection *projection = &polytope->projection;
    size_t n = projection->n;
    for (size_t k = 0; k < space->constraint_count; k++) {
        const struct linear_constraint *constraint = &space->constraints[k];
        double *row = projection->rows + k * n;
        double length = 0;
        for (size_t i = 0; i < n; i++) {
            row[i] = constraint->coefficients[polytope->members[i]] * polytope->units[i];
            length = hypot(length, row[i]);
        }
        for (size_t i = 0; i < n; i++) {
            row[i] /= length;
        }
        projection->low[n + k] = constraint->min / length;
        projection->high[n + k] = constraint->max / length;
    }
}

static bool set_up(struct polytope *polytope, const struct space *space, size_t n) {
    *polytope = (struct polytope){
        .members = calloc(n + 1, sizeof *polytope->members),
        .units = vector_new(n),
        .anchor = vector_new(n),
        .wanted = vector_new(n),
        .moved = vector_new(n),
        .candidate = vector_new(space->count),
        .spare = vector_new(space->count),
    };
    if (!projection_init(&polytope->projection, n, space->constraint_count) || !polytope->members ||
        !polytope->units || !polytope->anchor || !polytope->wanted || !polytope->moved ||
        !polytope->candidate || !polytope->spare) {
        return false;
    }
    for (size_t i = 0, found = 0; i < space->count; i++) {
        if (is_member(space, i)) {
            polytope->units[found] = unit_of(&space->parameters[i]);
            polytope->members[found++] = i;
        }
    }
    set_rows(polytope, space);
    return true;
}

struct polytope *polytope_new(const struct space *space, struct fault *fault) {
    size_t n = 0;
    for (size_t i = 0; i < space->count; i++) {
        n += is_member(space, i);
    }
    if (n > POLYTOPE_MAX_PARAMETERS) {
        fault_describe(fault, FAULT_INVALID, "limit_exceeded",
                       "The linear constraints may involve at most %d parameters, not %zu.",
                       POLYTOPE_MAX_PARAMETERS, n);
        return NULL;
    }
    struct polytope *polytope = malloc(sizeof *polytope);
    if (!polytope || !set_up(polytope, space, n)) {
        polytope_free(polytope);
        (void)FAIL_NO_MEMORY(fault);
        return NULL;
    }
    return polytope;
}

void polytope_free(struct polytope *polytope) {
    if (!polytope) {
        return;
    }
    projection_free(&polytope->projection);
    free(polytope->members);
    free(polytope->units);
    free(polytope->anchor);
    free(polytope->wanted);
    free(polytope->moved);
    free(polytope->candidate);
    free(polytope->spare);
    free(polytope);
}

double *polytope_spare_point(struct polytope *polytope) {
    return polytope->spare;
}

bool polytope_holds(const struct space *space, const double *point) {
    const struct polytope *polytope = space->polytope;
    for (size_t k = 0; k < space->constraint_count; k++) {
        const struct linear_constraint *constraint = &space->constraints[k];
        double sum = 0;
        double size = 0;
        double finest = INFINITY; // change of the sum; 0 if it is continuous
        for (size_t i = 0; i < polytope->projection.n; i++) {
            const struct parameter *parameter = &space->parameters[polytope->members[i]];
            double coefficient = constraint->coefficients[polytope->members[i]];
            if (coefficient != 0 && parameter->min < parameter->max) {
                finest = fmin(finest, fabs(coefficient) * parameter->step);
            }
            sum += coefficient * point[polytope->members[i]];
            size +=
                fabs(coefficient) * (fabs(point[polytope->members[i]]) + polytope->units[i] / 100);
        }
        // Among very many steps, a whole one could hide in the usual tolerance.
        double slack = finest > 0
                           ? vector_clamp(finest / 1000, 4 * DBL_EPSILON * size, TOLERANCE * size)
                           : TOLERANCE * size;
        if (!(sum >= constraint->min - slack && sum <= constraint->max + slack)) {
            return false;
        }
    }
    return true;
}

static void load(struct polytope *polytope, const struct space *space, const double *point) {
    struct projection *projection = &polytope->projection;
    for (size_t i = 0; i < projection->n; i++) {
        const struct parameter *parameter = &space->parameters[polytope->members[i]];
        double min = parameter->log_scale ? fmax(parameter->min, SPACE_SMALLEST) : parameter->min;
        double max =
            isfinite(parameter->max) ? parameter_nearest(parameter, parameter->max) : INFINITY;
        projection->low[i] = min / polytope->units[i];
        projection->high[i] = max / polytope->units[i];
        polytope->wanted[i] = point[polytope->members[i]] / polytope->units[i];
    }
    projection->work = 0;
    projection->gave_up = false;
}

static bool project(struct polytope *polytope) {
    vector_copy(polytope->moved, polytope->wanted, polytope->projection.n);
    return projection_apply(&polytope->projection, polytope->moved);
}

double polytope_project(struct polytope *polytope, const struct space *space, double *point) {
    load(polytope, space, point);
    double squared_distance = 0;
    for (size_t i = project(polytope) ? 0 : SIZE_MAX; i < polytope->projection.n; i++) {
        double change = polytope->moved[i] - polytope->wanted[i];
        squared_distance += change * change;
        point[polytope->members[i]] += change * polytope->units[i];
    }
    return squared_distance;
}

// Rounds the projected point into the candidate. Of the members that this moves, returns the one
// with the coarsest steps, since finer ones can make up for it; SIZE_MAX if none moves.
static size_t round_off(struct polytope *polytope, const struct space *space) {
    size_t coarsest = SIZE_MAX;
    double most = 0;
    for (size_t i = 0; i < polytope->projection.n; i++) {
        const struct parameter *parameter = &space->parameters[polytope->members[i]];
        // Within its bounds to the last digit, or a member that is pinned would seem to move.
        polytope->moved[i] = vector_clamp(polytope->moved[i], polytope->projection.low[i],
                                          polytope->projection.high[i]);
        double value = polytope->moved[i] * polytope->units[i];
        double rounded = parameter_nearest(parameter, value);
        double noise = 1e-9 * parameter->step + 4 * DBL_EPSILON * fabs(value);
        if (parameter->step > most && fabs(rounded - value) > noise) {
            most = parameter->step;
            coarsest = i;
        }
        polytope->candidate[polytope->members[i]] = rounded;
    }
    return coarsest;
}

static bool dive(struct polytope *polytope, const struct space *space, size_t depth) {
    struct projection *projection = &polytope->projection;
    if (depth == DEEPEST_DIVE || projection->work > polytope->work_limit) {
        projection->gave_up = true;
        return false;
    }
    if (!project(polytope)) {
        return false;
    }
    size_t i = round_off(polytope, space);
    if (polytope_holds(space, polytope->candidate)) {
        return true;
    }
    if (i == SIZE_MAX) {
        projection->gave_up = true;
        return false;
    }
    const struct parameter *parameter = &space->parameters[polytope->members[i]];
    double number = parameter_level_number(parameter, polytope->moved[i] * polytope->units[i]);
    double low = projection->low[i];
    double high = projection->high[i];
    double below = parameter_level(parameter, floor(number)) / polytope->units[i];
    double above = parameter_level(parameter, floor(number) + 1) / polytope->units[i];
    bool found = false;
    for (int turn = 0; turn < 2 && !found; turn++) {
        bool downward = (number - floor(number) < 0.5) == (turn == 0);
        projection->low[i] = downward ? low : above;
        projection->high[i] = downward ? below : high;
        found = projection->low[i] <= projection->high[i] && dive(polytope, space, depth + 1);
    }
    projection->low[i] = low;
    projection->high[i] = high;
    return found;
}

static bool search_locally(struct polytope *polytope, const struct space *space) {
    if (!project(polytope)) {
        return false;
    }
    round_off(polytope, space);
    double steps[POLYTOPE_MAX_PARAMETERS];
    for (size_t i = 0; i < polytope->projection.n; i++) {
        steps[i] = space->parameters[polytope->members[i]].step / polytope->units[i];
        polytope->moved[i] = polytope->candidate[polytope->members[i]] / polytope->units[i];
    }
    struct step_search search = {&polytope->projection, steps, polytope->moved,
                                 polytope->work_limit};
    if (!step_search_run(&search)) {
        return false;
    }
    round_off(polytope, space);
    return polytope_holds(space, polytope->candidate);
}

// Leaves the point that it finds in the candidate.
static bool find_valid(struct polytope *polytope, const struct space *space, size_t work_limit) {
    size_t stepped = 0;
    for (size_t i = 0; i < polytope->projection.n; i++) {
        stepped += space->parameters[polytope->members[i]].step > 0;
    }
    polytope->work_limit = work_limit;
    if (stepped >= MANY_STEPPED) {
        return search_locally(polytope, space) || dive(polytope, space, 0);
    }
    return dive(polytope, space, 0) ||
           (polytope->projection.gave_up && search_locally(polytope, space));
}

static double common_divisor(double a, double b) {
    while (b > 0) {
        double rest = fmod(a, b);
        a = b;
        b = rest;
    }
    return a;
}

// Whether its limits lie between two sums that the steps allow, as an odd total of even terms does.
static bool falls_between_steps(const struct space *space,
                                const struct linear_constraint *constraint) {
    double base = 0;
    double size = fabs(constraint->min) + fabs(constraint->max);
    double spacing = 0;
    for (size_t i = 0; i < space->count; i++) {
        const struct parameter *parameter = &space->parameters[i];
        double coefficient = constraint->coefficients[i];
        bool varies = parameter->min < parameter->max;
        if (coefficient == 0) {
            continue;
        }
        if (varies && parameter->step == 0) {
            return false;
        }
        double term = coefficient * (varies ? parameter_level(parameter, 0) : parameter->min);
        base += term;
        size += fabs(term);
        spacing = varies ? common_divisor(spacing, fabs(coefficient) * parameter->step) : spacing;
    }
    if (spacing == 0 || !isfinite(size)) {
        return false;
    }
    double slack = 0.01 + 16 * DBL_EPSILON * size / spacing;
    return ceil((constraint->min - base) / spacing - slack) >
           floor((constraint->max - base) / spacing + slack);
}

static bool refuse_steps(struct fault *fault) {
    return FAIL(fault, FAULT_INVALID, "infeasible",
                "No setting on the parameters' steps meets all of the linear constraints. Use "
                "finer steps, or allow a range in place of an equality.");
}

bool polytope_find_anchor(struct polytope *polytope, const struct space *space, const double *point,
                          struct fault *fault) {
    load(polytope, space, point);
    if (!project(polytope) && !polytope->projection.gave_up) {
        return FAIL(fault, FAULT_INVALID, "infeasible",
                    "No setting within the bounds meets all of the linear constraints.");
    }
    if (!find_valid(polytope, space, ANCHOR_WORK)) {
        bool is_certain = !polytope->projection.gave_up;
        for (size_t k = 0; k < space->constraint_count; k++) {
            is_certain |= falls_between_steps(space, &space->constraints[k]);
        }
        return is_certain
                   ? refuse_steps(fault)
                   : FAIL(fault, FAULT_INVALID, "limit_exceeded",
                          "The search for a setting that meets all of the linear "
                          "constraints gave up, though there may be one. Give one as the "
                          "start, use finer steps, or allow a range in place of an equality.");
    }
    for (size_t i = 0; i < polytope->projection.n; i++) {
        polytope->anchor[i] = polytope->candidate[polytope->members[i]];
    }
    return true;
}

void polytope_repair(struct polytope *polytope, const struct space *space, double *point) {
    load(polytope, space, point);
    bool found = find_valid(polytope, space, REPAIR_WORK);
    for (size_t i = 0; i < polytope->projection.n; i++) {
        size_t member = polytope->members[i];
        point[member] = found ? polytope->candidate[member] : polytope->anchor[i];
    }
}
