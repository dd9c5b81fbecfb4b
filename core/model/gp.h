// A Gaussian process: a smooth surface through the results, with an uncertainty at every setting.
// It has a Matérn 5/2 kernel, a length per axis, and fitted noise. Its readings are compressed
// toward their logarithm, and it predicts in those units.
//
// There are two styles. The smooth one learns all it can from the data, and resolves a function to
// many digits. The coarse one is for spaces of a few levels and choices, where the data are too few
// for that: its priors are firm, and part of its kernel adds up the effects of single parameters.
#pragma once

#include "core/model/dataset.h"

#include <math.h>

// Tuning costs the cube of the results at each step, about a millisecond for these. It then
// conditions on all of them, once.
enum { GP_MOST_TUNED = 120, GP_MOST_RESULTS = 300 };
// The output that is no measured constraint.
#define GP_COST SIZE_MAX

struct gp {
    size_t width;
    size_t numeric;
    bool is_coarse;
    bool explains; // to a person, and does not lead a search
    // Where the cost is the distance from a target, it models the reading, which has no kink there.
    // Its predictions are then folded at the target, so that less is better as ever.
    bool folds;
    bool compresses;
    size_t count;   // results
    size_t pending; // settings after them whose outcome is taken to be as predicted
    size_t stride;
    size_t *sources; // the dataset's index of each result
    double *inverse_lengths;
    double *points;   // their numeric features times the inverse lengths
    double *readings; // less the origin
    double *targets;  // compressed
    double *factor;   // of the correlations, with noise
    double *weights;
    double
        *surprises; // how far each target lies above its prediction from the others, in deviations
    double *column; // work space
    double origin;  // the least cost, or for a constraint its limit of 0
    double knee;    // of the compression
    double noise;   // as a share of the variance
    double mean;
    double variance;
};

struct gp_prediction {
    double mean;
    double deviation; // of the true value
};

// Whether the space calls for the coarse style.
bool gp_space_is_coarse(const struct space *space);
// The logarithms of the lengths, and then of the noise. They are NaN until the first fit.
size_t gp_parameter_count(const struct space *space);

// Tunes the parameters for so many steps, and conditions on the data. With 0 steps it is a pure
// function of both. *result is NULL if the data do not allow one, as when they are all equal. False
// if there is no memory.
bool gp_fit(const struct dataset *data, size_t output, double *parameters, size_t steps,
            struct gp **result);
// The same for the cost, where the noise and the intervals matter more than the last digits: the
// results may be nothing but noise, and are compressed only if they clearly call for it.
bool gp_fit_to_explain(const struct dataset *data, double *parameters, size_t steps,
                       struct gp **result);
void gp_free(struct gp *gp);

double gp_compress(const struct gp *gp, double reading);
// Its inverse.
double gp_expand(const struct gp *gp, double target);

static inline double gp_fold(const struct gp *gp, double target) {
    return gp->folds ? fabs(target) : target;
}

// The prediction at one of its results.
static inline double gp_fitted(const struct gp *gp, size_t index) {
    return gp_fold(gp, gp->targets[index] - gp->noise * gp->weights[index]);
}

// The same from all the others. Only for the cost.
static inline double gp_left_out(const struct gp *gp, size_t index) {
    double surprise = gp->surprises[index];
    return gp->targets[index] -
           (surprise == 0 ? 0 : surprise * surprise * gp->variance / gp->weights[index]);
}

double gp_mean(struct gp *gp, const double *features);
// The deviation leaves out what the pending settings will tell, unless `with_pending`.
struct gp_prediction gp_predict(struct gp *gp, const double *features, bool with_pending);
// The derivatives of the mean along the numeric axes. Only for the smooth style.
void gp_slopes(struct gp *gp, const double *features, double *slopes);

// Takes a trial that is out to come back as predicted (the "kriging believer" of Ginsbourger, Le
// Riche and Carraro 2010), so that the next proposal goes elsewhere. False if there is no memory.
bool gp_add_pending(struct gp *gp, const double *features);
