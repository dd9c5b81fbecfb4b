#include "core/model/gp.h"

#include "core/base/size.h"
#include "core/base/vector.h"
#include "core/model/gp_posterior.h"
#include "core/model/gp_tuning.h"

#include <math.h>
#include <stdlib.h>

// Keeps a prediction at a known result from having no deviation to divide by.
#define LEAST_UNEXPLAINED 1e-16
enum {
    // With more levels than these, neighbours are close enough to show a smooth function's shape.
    MOST_COARSE_LEVELS = 16,
    // Columns of the factor are padded to whole cache lines.
    DOUBLES_PER_LINE = VECTOR_ALIGNMENT / sizeof(double),
    VECTORS = 5, // of one number per point
};

bool gp_space_is_coarse(const struct space *space) {
    for (size_t i = 0; i < space->numeric; i++) {
        const struct parameter *parameter = space_axis_parameter(space, i);
        if (parameter->step == 0 ||
            parameter_last_level(parameter) - parameter_first_level(parameter) >=
                MOST_COARSE_LEVELS) {
            return false;
        }
    }
    return true;
}

size_t gp_parameter_count(const struct space *space) {
    return space->dimension + 1;
}

void gp_free(struct gp *gp) {
    if (gp) {
        free(gp->factor);
        free(gp->sources);
        free(gp);
    }
}

// Gives it new arrays, for so many points and one more to predict at.
static bool allocate(struct gp *gp, size_t points) {
    size_t stride = (points / DOUBLES_PER_LINE + 1) * DOUBLES_PER_LINE;
    double *memory = vector_new(stride * (stride + VECTORS + gp->width) + 2 * gp->width);
    if (!memory) {
        return false;
    }
    gp->stride = stride;
    gp->factor = memory;
    gp->readings = gp->factor + stride * stride;
    gp->targets = gp->readings + stride;
    gp->weights = gp->targets + stride;
    gp->surprises = gp->weights + stride;
    gp->column = gp->surprises + stride;
    gp->points = gp->column + stride;
    gp->inverse_lengths = gp->points + stride * gp->width;
    return true;
}

static double reading_of(const struct gp *gp, const struct dataset *data, size_t output,
                         size_t index) {
    if (gp->folds) {
        return history_view_reading(data->history, data->rows[index]) - data->history->goal->target;
    }
    return output == GP_COST ? dataset_cost(data, index) : dataset_constraints(data, index)[output];
}

// Takes up to `most` of the usable results, evenly spread and the newest first.
static void take_results(struct gp *gp, const struct dataset *data, size_t output, size_t most) {
    size_t usable = dataset_count_usable(data);
    most = size_min(most, usable);
    gp->count = 0;
    bool starts_at_least = output == GP_COST && !gp->folds;
    gp->origin = starts_at_least ? INFINITY : 0;
    for (size_t i = data->count, seen = 0; i-- > 0;) {
        if (dataset_is_usable(data, i) && seen++ * most >= gp->count * usable) {
            double reading = reading_of(gp, data, output, i);
            gp->origin = starts_at_least ? fmin(gp->origin, reading) : 0;
            gp->readings[gp->count] = vector_clamp(reading, -SPACE_LARGEST, SPACE_LARGEST);
            gp->sources[gp->count++] = i;
        }
    }
    for (size_t a = 0; a < gp->count; a++) {
        gp->readings[a] -= gp->origin;
    }
}

static bool has_variety(const struct gp *gp) {
    for (size_t a = 1; gp->count > 2 && a < gp->count; a++) {
        if (gp->readings[a] != gp->readings[0]) {
            return true;
        }
    }
    return false;
}

// Predicts each result from all the others (Rasmussen and Williams 2006, eq. 5.12).
static bool cross_validate(struct gp *gp, double *inverse) {
    if (!gp_invert(gp, inverse)) {
        return false;
    }
    for (size_t a = 0; a < gp->count; a++) {
        double precision = inverse[a * (gp->count + 1)];
        gp->surprises[a] = gp->weights[a] / sqrt(precision * gp->variance);
    }
    return true;
}

// More results, or closer ones, than it was tuned on may need more noise to factorise.
static bool factorise_with_care(struct gp *gp, const struct dataset *data, double *parameters) {
    static const double added_noise[] = {0, 3, 6};
    double tuned = parameters[gp->width];
    bool ok = false;
    for (size_t k = 0; !ok && k < sizeof added_noise / sizeof *added_noise; k++) {
        parameters[gp->width] = tuned + added_noise[k];
        ok = gp_factorise(gp, data, parameters);
    }
    parameters[gp->width] = tuned;
    return ok;
}

static bool fit(const struct dataset *data, size_t output, bool explains, double *parameters,
                size_t steps, struct gp **result) {
    *result = NULL;
    size_t most = size_min(data->count, GP_MOST_RESULTS);
    struct gp *gp = malloc(sizeof *gp);
    if (!gp) {
        return false;
    }
    *gp = (struct gp){.width = data->space->dimension,
                      .numeric = data->space->numeric,
                      .is_coarse = gp_space_is_coarse(data->space),
                      .explains = explains,
                      .folds = output == GP_COST && !explains && data->history->goal->matches,
                      .compresses = output != GP_COST || !data->has_floor,
                      .sources = calloc(most + 1, sizeof *gp->sources)};
    double *inverse = vector_new(most * most);
    bool ok = gp->sources && inverse && allocate(gp, most);
    if (ok && steps > 0) {
        take_results(gp, data, output, GP_MOST_TUNED);
        ok = !has_variety(gp) || gp_tune(gp, data, parameters, steps, inverse);
    }
    if (ok) {
        take_results(gp, data, output, most);
    }
    if (ok && has_variety(gp) && !isnan(parameters[0]) &&
        factorise_with_care(gp, data, parameters) && isfinite(gp_condition(gp)) &&
        (output != GP_COST || cross_validate(gp, inverse))) {
        *result = gp;
    } else {
        gp_free(gp);
    }
    free(inverse);
    return ok;
}

bool gp_fit(const struct dataset *data, size_t output, double *parameters, size_t steps,
            struct gp **result) {
    return fit(data, output, false, parameters, steps, result);
}

bool gp_fit_to_explain(const struct dataset *data, double *parameters, size_t steps,
                       struct gp **result) {
    return fit(data, GP_COST, true, parameters, steps, result);
}

double gp_expand(const struct gp *gp, double target) {
    return gp->origin + copysign(gp->knee * expm1(fabs(target)), target);
}

double gp_compress(const struct gp *gp, double reading) {
    // Such a cost is the squared distance.
    reading = gp->folds ? sqrt(reading) : reading;
    return copysign(log1p(fabs(reading - gp->origin) / gp->knee), reading - gp->origin);
}

// Also leaves the correlations with the first `count` points in the column.
static double predict_mean(struct gp *gp, const double *features, size_t count) {
    size_t slot = gp->count + gp->pending;
    double unused;
    gp_place(gp, slot, features);
    for (size_t a = 0; a < count; a++) {
        gp->column[a] = gp_correlation(gp, slot, a, &unused);
    }
    return gp->mean + vector_dot(gp->column, gp->weights, gp->count);
}

double gp_mean(struct gp *gp, const double *features) {
    return gp_fold(gp, predict_mean(gp, features, gp->count));
}

// The share of the variance that is left, given the column of a prediction.
static double unexplained(struct gp *gp, size_t count) {
    gp_divide(gp, count, gp->column);
    return fmax(0, 1 - vector_squared_length(gp->column, count));
}

struct gp_prediction gp_predict(struct gp *gp, const double *features, bool with_pending) {
    size_t count = gp->count + (with_pending ? gp->pending : 0);
    double mean = gp_fold(gp, predict_mean(gp, features, count));
    return (struct gp_prediction){
        mean, sqrt(gp->variance * (unexplained(gp, count) + LEAST_UNEXPLAINED))};
}

void gp_slopes(struct gp *gp, const double *features, double *slopes) {
    size_t slot = gp->count + gp->pending;
    double sign = gp->folds && predict_mean(gp, features, gp->count) < 0 ? -1 : 1;
    gp_place(gp, slot, features);
    vector_fill(slopes, gp->numeric, 0);
    for (size_t a = 0; a < gp->count; a++) {
        double slope;
        gp_correlation(gp, slot, a, &slope);
        for (size_t i = 0; i < gp->numeric; i++) {
            double gap = gp->points[slot * gp->width + i] - gp->points[a * gp->width + i];
            slopes[i] -= sign * gp->weights[a] * slope * gap * gp->inverse_lengths[i];
        }
    }
}

static bool make_room_for_pending(struct gp *gp) {
    size_t points = gp->count + gp->pending;
    struct gp old = *gp;
    if (points + 1 < gp->stride) {
        return true;
    }
    if (!allocate(gp, points + gp->pending + DOUBLES_PER_LINE)) {
        return false;
    }
    for (size_t a = 0; a < points; a++) {
        vector_copy(gp->factor + a * gp->stride, old.factor + a * old.stride, points);
    }
    for (size_t k = 0; k < VECTORS; k++) {
        vector_copy(gp->readings + k * gp->stride, old.readings + k * old.stride, points);
    }
    vector_copy(gp->points, old.points, points * gp->width);
    vector_copy(gp->inverse_lengths, old.inverse_lengths, 2 * gp->width);
    free(old.factor);
    return true;
}

bool gp_add_pending(struct gp *gp, const double *features) {
    if (!make_room_for_pending(gp)) {
        return false;
    }
    size_t count = gp->count + gp->pending;
    predict_mean(gp, features, count);
    double left = unexplained(gp, count);
    for (size_t a = 0; a < count; a++) {
        gp->factor[a * gp->stride + count] = gp->column[a];
    }
    gp->factor[count * (gp->stride + 1)] = sqrt(left + gp->noise);
    gp->pending++;
    return true;
}
