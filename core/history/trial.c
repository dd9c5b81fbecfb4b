#include "core/history/trial.h"

#include "core/base/vector.h"

#include <math.h>
#include <stdlib.h>

const char *const trial_status_names[] = {"pending", "completed", "failed",
                                          "skipped", "expired",   NULL};

struct trial *trial_new(const struct space *space) {
    struct trial *trial = malloc(
        sizeof *trial + (space->count + space->dimension + space->measured) * sizeof(double));
    if (trial) {
        double *numbers = (double *)(trial + 1);
        *trial = (struct trial){.value = NAN,
                                .point = numbers,
                                .search = numbers + space->count,
                                .constraints = numbers + space->count + space->dimension};
        vector_fill(trial->constraints, space->measured, 0);
    }
    return trial;
}

void trial_copy(struct trial *to, const struct trial *from, const struct space *space) {
    double *point = to->point;
    double *search = to->search;
    double *constraints = to->constraints;
    vector_copy(constraints, from->constraints, space->measured);
    vector_copy(point, from->point, space->count);
    vector_copy(search, from->search, space->dimension);
    *to = *from;
    to->point = point;
    to->search = search;
    to->constraints = constraints;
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
                      double value, const double *constraints) {
    trial->status = status;
    trial->value = value;
    if (constraints) {
        vector_copy(trial->constraints, constraints, space->measured);
    }
}

void trial_detail_fields(void *state, struct tagged *fields) {
    struct trial *trial = state;
    fields->omits_zeros = true;
    tagged_count(fields, 1, &trial->label);
    tagged_bool(fields, 2, &trial->moved);
}

bool trial_has_result(const struct trial *trial, const struct space *space,
                      enum trial_status status, double value, const double *constraints) {
    return trial->status == status &&
           (status != TRIAL_COMPLETED ||
            (trial->value == value &&
             vector_equal(trial->constraints, constraints, space->measured)));
}

double constraint_excess(const struct space *space, size_t index, double reading) {
    if (!space->readings) {
        return reading;
    }
    const struct named_constraint *limits = &space->readings[index];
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
