#include "core/session/trial.h"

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

bool trial_status_is_evaluation(enum trial_status status) {
    return status == TRIAL_COMPLETED || status == TRIAL_FAILED;
}

bool constraints_are_met(const double *constraints, const struct space *space) {
    size_t met = 0;
    while (met < space->measured && constraints[met] <= 0) {
        met++;
    }
    return met == space->measured;
}

bool trial_has_result(const struct trial *trial, const struct space *space,
                      enum trial_status status, double value, const double *constraints) {
    return trial->status == status &&
           (status != TRIAL_COMPLETED ||
            (trial->value == value &&
             vector_equal(trial->constraints, constraints, space->measured)));
}

bool trial_is_feasible(const struct trial *trial, const struct space *space) {
    return trial->status == TRIAL_COMPLETED && constraints_are_met(trial->constraints, space);
}
