// The points of a space that meet its linear constraints. Distances are in units of each
// parameter's sigma0. It holds work space, so one thread uses it at a time.
#pragma once

#include "core/space/space.h"

enum { POLYTOPE_MAX_CONSTRAINTS = 100, POLYTOPE_MAX_PARAMETERS = 200 };

struct polytope *polytope_new(const struct space *space, struct fault *fault);
void polytope_free(struct polytope *polytope);

// Finds a valid point near this one, to fall back on. Fails with "infeasible" if there is none,
// and with "limit_exceeded" if the search gave up.
bool polytope_find_anchor(struct polytope *polytope, const struct space *space, const double *point,
                          struct fault *fault);
// Moves a point into the constraints, heedless of steps. Returns the squared distance.
double polytope_project(struct polytope *polytope, const struct space *space, double *point);
// Moves a point into the constraints and onto the steps.
void polytope_repair(struct polytope *polytope, const struct space *space, double *point);
bool polytope_holds(const struct space *space, const double *point);
// Room for one point.
double *polytope_spare_point(struct polytope *polytope);
