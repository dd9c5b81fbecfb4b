// The user's parameters, and the map between the two ways to write a setting:
//   a point              one value per parameter, within its bounds
//   search coordinates   one per free parameter, unbounded, in decades on a log scale
#pragma once

#include "core/base/fault.h"
#include "core/space/fold.h"

#include <stddef.h>

// Bounds, starts and step sizes stay within these, which leaves room to square and to diverge.
#define SPACE_LARGEST 1e100
#define SPACE_SMALLEST 1e-100
enum { SPACE_MAX_PARAMETERS = 100000 };

struct parameter {
    char *name;     // NULL in a vector
    char *unit;     // or NULL
    double min;     // or -infinity
    double max;     // or +infinity
    double initial; // NaN until space_complete
    double sigma0;  // NaN until space_complete; in decades on a log scale
    bool log_scale;
};

// One search coordinate.
struct axis {
    size_t parameter;
    struct fold fold;
};

struct space {
    struct parameter *parameters;
    size_t count;
    bool named;
    struct {
        bool lower, upper, sigma0;
    } listed; // which of these a vector was given as a list, to show it the same way
    struct axis *axes;
    size_t dimension; // the number of axes
};

// Unbounded parameters with nothing chosen. space_free releases their names and units too.
bool space_init(struct space *space, size_t count, struct fault *fault);
// Fills in the defaults and lays out the axes. The parameters must be consistent.
bool space_complete(struct space *space, struct fault *fault);
void space_free(struct space *space);

bool parameter_is_fixed(const struct parameter *parameter);

void space_to_point(const struct space *space, const double *search, double *point);
void space_to_search(const struct space *space, const double *point, double *search);
// Turns one number per parameter into one per axis, in place.
void space_keep_free(const struct space *space, double *values);
void space_initial_search(const struct space *space, double *search);
void space_sigma0(const struct space *space, double *sigma0);
// Turns one uniform number per axis into search coordinates, in place: even between two bounds,
// and otherwise normal around the initial point.
void space_scatter(const struct space *space, double *values);
