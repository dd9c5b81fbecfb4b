#include "core/history/trial.h"

#include "core/base/vector.h"

#include <math.h>
#include <stdlib.h>

const char *const trial_status_names[] = {"pending", "completed", "failed",
                                          "skipped", "expired",   NULL};

struct trial *trial_new(const struct space *space) {
    struct trial *trial =
        malloc(sizeof *trial +
               (space->count + space->dimension + space_reading_count(space)) * sizeof(double));
    if (trial) {
        double *numbers = (double *)(trial + 1);
        *trial = (struct trial){.value = NAN,
                                .point = numbers,
                                .search = numbers + space->count,
                                .readings = numbers + space->count + space->dimension};
        vector_fill(trial->readings, space_reading_count(space), 0);
    }
    return trial;
}

void trial_copy(struct trial *to, const struct trial *from, const struct space *space) {
    double *point = to->point;
    double *search = to->search;
    double *readings = to->readings;
    vector_copy(readings, from->readings, space_reading_count(space));
    vector_copy(point, from->point, space->count);
    vector_copy(search, from->search, space->dimension);
    *to = *from;
    to->point = point;
    to->search = search;
    to->readings = readings;
}

struct trial *trial_clone(const struct trial *trial, const struct space *space) {
    struct trial *clone = trial_new(space);
    if (clone) {
        trial_copy(clone, trial, space);
    }
    return clone;
}

void trial_place(struct trial *trial, const struct space *space, const double *point) {
    if (point != trial->point) {
        vector_copy(trial->point, point, space->count);
    }
    space_to_search(space, point, trial->search);
    trial->injected = true;
}

void trial_set_result(struct trial *trial, const struct space *space, enum trial_status status,
                      double value, const double *readings) {
    trial->status = status;
    trial->value = value;
    if (readings) {
        vector_copy(trial->readings, readings, space_reading_count(space));
    }
}

void trial_detail_fields(void *state, struct tagged *fields) {
    struct trial *trial = state;
    fields->omits_zeros = true;
    tagged_count(fields, 1, &trial->label);
    tagged_bool(fields, 2, &trial->moved);
}

// Two that are missing are the same.
static bool are_same_numbers(const double *a, const double *b, size_t count) {
    size_t same = 0;
    while (same < count && (a[same] == b[same] || (isnan(a[same]) && isnan(b[same])))) {
        same++;
    }
    return same == count;
}

bool trial_has_result(const struct trial *trial, const struct space *space,
                      enum trial_status status, double value, const double *readings) {
    return trial->status == status &&
           (status != TRIAL_COMPLETED ||
            (are_same_numbers(&trial->value, &value, 1) &&
             are_same_numbers(trial->readings, readings, space_reading_count(space))));
}

double constraint_excess(const struct space *space, size_t index, double reading) {
    if (!space->named_constraints) {
        return reading;
    }
    const struct named_constraint *limits = &space->named_constraints[index];
    return fmax(limits->min - reading, reading - limits->max);
}

bool constraints_are_met(const double *constraints, const struct space *space) {
    size_t met = 0;
    while (met < space->measured && constraint_excess(space, met, constraints[met]) <= 0) {
        met++;
    }
    return met == space->measured;
}

bool excesses_are_none(const double *excesses, size_t count) {
    size_t met = 0;
    while (met < count && excesses[met] <= 0) {
        met++;
    }
    return met == count;
}
