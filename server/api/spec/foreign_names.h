// What other optimisers call our fields: pycma, Optuna, SciPy, scikit-optimize and Ax.
#pragma once

#include "server/api/codec/field.h"

// If the spec was refused for such a spelling, rewrites the fault's detail to give ours.
void foreign_names_advise(const struct field *spec);
