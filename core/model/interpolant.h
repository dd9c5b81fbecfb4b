// A quick model of a few neighbouring results, in which nothing is tuned: kernel interpolation,
// with a Matérn part for detail and a quadratic part for the trend. One factorisation serves any
// number of outputs.
#pragma once

#include "core/space/space.h"

struct interpolant {
    const struct space *space;
    size_t count;    // of results
    size_t outputs;  // of each
    double *points;  // their features, which the fit centres and scales
    double *weights; // their readings, output after output, which the fit turns into weights
    double *means;   // one per output
    double *centre;
    double *scales;          // one per axis
    double *squared_lengths; // of the points' numbers
    double *factor;
    double *scaled; // work space, for one point
    double *column; // work space, one number per result
};

// False if there is no memory; free it even then. The caller fills in the points and the readings.
bool interpolant_init(struct interpolant *model, const struct space *space, size_t count,
                      size_t outputs);
void interpolant_free(struct interpolant *model);

// `smoothing` is the noise, as a share of the kernel's variance. False if the points allow no fit.
bool interpolant_fit(struct interpolant *model, const double *centre, double smoothing);
void interpolant_predict(struct interpolant *model, const double *features, double *outputs);
