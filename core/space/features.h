// Features, the way that models write a setting: one number per axis, in decades on a log scale.
// Unlike search coordinates they are the setting that was really tried, so they have no mirror
// images, and mean the same under any bounds.
#pragma once

#include "core/space/space.h"

void features_of_point(const struct space *space, const double *point, double *features);
// Fixed parameters get their one value.
void features_to_point(const struct space *space, const double *features, double *point);
// Numbers count in units of their sigma0, and a choice that differs as half a usual range.
double features_squared_distance(const struct space *space, const double *a, const double *b);
bool features_share_choices(const struct space *space, const double *a, const double *b);

// These three need `point` as work space, with room for one number per parameter.

void features_of_search(const struct space *space, const double *search, double *point,
                        double *features);
// Makes any numbers the features of a valid setting, in place.
void features_make_valid(const struct space *space, double *point, double *features);
// The coordinates of these features, in the mirror image that the coordinates `near` lie in.
void features_to_search(const struct space *space, const double *features, const double *near,
                        double *point, double *search);
