// What the results near one setting say of the others there.
#pragma once

#include "core/model/dataset.h"
#include "core/model/interpolant.h"
#include "core/model/limits.h"

enum { NEIGHBOURHOOD_MOST = 160 };

struct neighbourhood {
    struct dataset nearest;   // those that the model reads come first
    struct interpolant model; // of the objectives, and then of the constraints' excesses
    bool is_fitted;
    double excess_units[MODEL_MAX_CONSTRAINTS];
};

// False if there is no memory; free it even then.
bool neighbourhood_fit(struct neighbourhood *neighbourhood, const struct history_view *history,
                       const double *centre, bool is_noisy);
void neighbourhood_free(struct neighbourhood *neighbourhood);

// If it is fitted: writes the costs on the front, and returns by how much the setting is expected
// to break the constraints, or to fail. That is 0 for one that should work.
double neighbourhood_predict(struct neighbourhood *neighbourhood, const double *features,
                             double *costs);
