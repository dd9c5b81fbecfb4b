#include "core/space/features.h"

void features_of_point(const struct space *space, const double *point, double *features) {
    for (size_t i = 0; i < space->dimension; i++) {
        features[i] =
            parameter_to_scale(space_axis_parameter(space, i), point[space->axes[i].parameter]);
    }
}

void features_to_point(const struct space *space, const double *features, double *point) {
    for (size_t i = 0; space->dimension < space->count && i < space->count; i++) {
        point[i] = space->parameters[i].initial;
    }
    for (size_t i = 0; i < space->dimension; i++) {
        point[space->axes[i].parameter] =
            parameter_from_scale(space_axis_parameter(space, i), features[i]);
    }
}

double features_squared_distance(const struct space *space, const double *a, const double *b) {
    double sum = 0;
    for (size_t i = 0; i < space->dimension; i++) {
        double gap = i < space->numeric ? a[i] - b[i] : a[i] != b[i];
        gap /= space_axis_parameter(space, i)->sigma0;
        sum += gap * gap;
    }
    return sum;
}

bool features_share_choices(const struct space *space, const double *a, const double *b) {
    for (size_t i = space->numeric; i < space->dimension; i++) {
        if (a[i] != b[i]) {
            return false;
        }
    }
    return true;
}

void features_of_search(const struct space *space, const double *search, double *point,
                        double *features) {
    space_to_point(space, search, point);
    features_of_point(space, point, features);
}

void features_make_valid(const struct space *space, double *point, double *features) {
    features_to_point(space, features, point);
    space_make_valid(space, point);
    features_of_point(space, point, features);
}

void features_to_search(const struct space *space, const double *features, const double *near,
                        double *point, double *search) {
    features_to_point(space, features, point);
    space_to_search(space, point, search);
    for (size_t i = 0; i < space->numeric; i++) {
        bool reversed;
        if (fold_mirror(&space->axes[i].fold, near[i], &reversed) != near[i]) {
            search[i] = fold_image_near(&space->axes[i].fold, search[i], near[i]);
        }
    }
}
