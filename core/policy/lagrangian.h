// Measured constraints g <= 0, by an adaptive augmented Lagrangian (after Atamna, Auger and Hansen
// 2017, and Dufossé and Hansen 2021). The search ranks by the cost plus, for each constraint,
//   multiplier · g + penalty · g² / 2,   held level where g is far enough below 0.
// The multiplier (γ in the papers) learns the slope that cancels the cost's own at the limit, so
// that the constrained optimum becomes a smooth minimum. The penalty (ω) gives that minimum walls.
//
// The papers measure g at the mean. That would cost a trial, so the better half's weighted average
// stands in. The rule for when a penalty grows is our own, and none ever shrinks.
#pragma once

#include "core/base/tagged.h"

struct lagrangian {
    size_t count; // of the constraints
    double *multipliers;
    double *penalties; // 0 until a generation has shown the constraint's scale
};

struct measurement {
    double cost;
    const double *constraints;
};

bool lagrangian_init(struct lagrangian *lagrangian, size_t count);
void lagrangian_reset(struct lagrangian *lagrangian);
void lagrangian_free(struct lagrangian *lagrangian);

// Gives each constraint its first penalty, from a generation that is not yet ranked. Its failures
// are left out.
void lagrangian_calibrate(struct lagrangian *lagrangian, const struct measurement *results,
                          size_t count, size_t dimension);
// What one constraint adds to the cost that the search ranks a result by.
double lagrangian_price(const struct lagrangian *lagrangian, size_t index, double g);
// Updates the multipliers and penalties from those results, now ranked best first.
void lagrangian_adapt(struct lagrangian *lagrangian, const struct measurement *ranked, size_t count,
                      size_t dimension);

tagged_walk lagrangian_fields;
