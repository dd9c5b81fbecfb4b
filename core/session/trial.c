#include "core/session/trial.h"

#include "core/base/vector.h"

#include <math.h>
#include <stdlib.h>

const char *const trial_status_names[] = {"pending", "completed", "failed",
                                          "skipped", "expired",   NULL};

struct trial *trial_new(const struct space *space) {
    struct trial *trial =
        malloc(sizeof *trial + (space->count + space->dimension) * sizeof(double));
    if (trial) {
        double *numbers = (double *)(trial + 1);
        *trial = (struct trial){.value = NAN, .point = numbers, .search = numbers + space->count};
    }
    return trial;
}

void trial_copy(struct trial *to, const struct trial *from, const struct space *space) {
    double *point = to->point;
    double *search = to->search;
    vector_copy(point, from->point, space->count);
    vector_copy(search, from->search, space->dimension);
    *to = *from;
    to->point = point;
    to->search = search;
}

bool trial_status_is_evaluation(enum trial_status status) {
    return status == TRIAL_COMPLETED || status == TRIAL_FAILED;
}
