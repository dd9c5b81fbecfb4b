// The user's parameters, and the map between the two ways to write a setting:
//   a point              one value per parameter: within its bounds, on its steps, and within the
//                        linear constraints
//   search coordinates   one per free parameter. The numeric ones come first, unbounded and in
//                        decades on a log scale; then the index of each category's choice.
#pragma once

#include "core/base/fault.h"
#include "core/space/fold.h"
#include "core/space/parameter.h"

#include <math.h>

enum { SPACE_MAX_PARAMETERS = 100000, SPACE_MAX_MEASURED = 100000, SPACE_MAX_OBJECTIVES = 4 };

// One search coordinate.
struct axis {
    size_t parameter;
    struct fold fold;
    double start;
};

// min <= Σ coefficient · setting <= max
struct linear_constraint {
    double *coefficients; // one per parameter
    double min;
    double max;
};

// A measured constraint that is told as a raw reading: min <= reading <= max.
struct named_constraint {
    char *name;
    char *unit; // or NULL
    double min; // or -infinity
    double max; // or +infinity
};

static inline bool constraint_is_band(const struct named_constraint *constraint) {
    return isfinite(constraint->min) && isfinite(constraint->max);
}

struct polytope;

struct space {
    struct parameter *parameters;
    size_t count;
    bool named;
    struct {
        bool lower, upper, sigma0;
    } listed; // which of these a vector was given as a list, to show it the same way
    struct linear_constraint *constraints;
    size_t constraint_count;
    size_t measured; // how many constraints each result reports
    // One for each of them, or NULL if they have no names.
    struct named_constraint *named_constraints;
    size_t objectives; // how many each result reports in place of one value: 0, or at least 2

    // Set by space_complete.
    struct axis *axes;
    size_t dimension;          // the number of axes
    size_t numeric;            // of which these are no category
    size_t discrete;           // and these have steps or choices
    struct polytope *polytope; // NULL without constraints
    bool start_is_given;       // for a free parameter
    // Models see one limit for each measured constraint, and after all those, the min of each band.
    size_t limits;
    bool is_plain; // only free, continuous numbers on a linear scale, and no constraints
};

// The numbers that a result has beside its value: the measured constraints, and then the
// objectives.
static inline size_t space_reading_count(const struct space *space) {
    return space->measured + space->objectives;
}

// Unbounded real parameters with nothing chosen. space_free releases all that is attached to them.
bool space_init(struct space *space, size_t count, struct fault *fault);
// Gives the space so many named constraints, as yet without names or limits.
bool space_name_constraints(struct space *space, size_t count, struct fault *fault);
// Once the measured constraints are set.
void space_count_limits(struct space *space);
// Whether the numbers of each parameter and constraint are in order, and of a size to compute with.
bool space_is_consistent(const struct space *space);
// Fills in the defaults and lays out the axes. The space must be consistent.
// Refuses constraints that nothing satisfies.
bool space_complete(struct space *space, struct fault *fault);
void space_free(struct space *space);

// `bounds` holds a min and a max per parameter. The grids and the axes stay. Those of a category
// count for nothing: its range follows from its choices.
void space_get_bounds(const struct space *space, double *bounds);
// Whether they are in order, and differ from today's only for numbers that have an axis.
bool space_can_take_bounds(const struct space *space, const double *bounds);
// If the constraints can then not be met, it fails, and the bounds stay as they were.
bool space_set_bounds(struct space *space, const double *bounds, struct fault *fault);

// The measured constraint that a limit belongs to.
size_t space_limit_owner(const struct space *space, size_t limit);

bool space_is_discrete(const struct space *space);
// Of all the free categories together, with the dropped ones.
size_t space_choice_count(const struct space *space);

void space_to_point(const struct space *space, const double *search, double *point);
// The point may be any: what lies beyond a bound is taken to be on it.
void space_to_search(const struct space *space, const double *point, double *search);
// Whether the numbers are finite and the choices exist. The point need not be valid.
bool space_can_hold(const struct space *space, const double *point);
// Whether the choices in these search coordinates exist.
bool space_has_choices(const struct space *space, const double *search);
// Whether a point lies within today's bounds, choices and linear constraints. It may lie between
// steps.
bool space_allows(const struct space *space, const double *point);
// The same for a setting that was measured, and so misses a limit or a sum by a little.
bool space_nearly_allows(const struct space *space, const double *point);
// Makes a point valid, in place.
void space_make_valid(const struct space *space, double *point);
// Turns one number per parameter into one per axis. The two arrays differ.
void space_keep_free(const struct space *space, const double *values, double *per_axis);
// The setting of one numeric axis, before steps and constraints.
double space_axis_value(const struct space *space, size_t axis, double coordinate);

void space_initial_search(const struct space *space, double *search);
void space_sigma0(const struct space *space, double *sigma0);
// Turns one uniform number per axis into search coordinates, in place: even between two bounds,
// and otherwise normal around the initial point.
void space_scatter(const struct space *space, double *values);
// The same, around another start; NULL stands for the space's own.
void space_scatter_around(const struct space *space, const double *start, const double *sigma0,
                          double *values);

// The coordinates of a stepped axis that give the same level as `coordinate`.
struct cell {
    double low;
    double high;
    double centre;
    double width; // of one step here; at a bound, the cell and its mirror image are wider
};

struct cell space_cell(const struct space *space, size_t axis, double coordinate);

// How far, squared and in units of sigma0, the constraints move the point of these coordinates.
double space_violation(const struct space *space, const double *search);
bool space_axis_is_constrained(const struct space *space, size_t axis);

static inline const struct parameter *space_axis_parameter(const struct space *space, size_t axis) {
    return &space->parameters[space->axes[axis].parameter];
}
