#include "core/model/interpolant.h"

#include "core/base/vector.h"
#include "core/model/normal.h"
#include "core/space/features.h"

#include <cblas.h>
#include <lapacke.h>
#include <stdlib.h>

// In root mean square distances of the points from the centre.
#define LENGTH 3.0

bool interpolant_init(struct interpolant *model, const struct space *space, size_t count,
                      size_t outputs) {
    size_t width = space->dimension;
    *model = (struct interpolant){
        .space = space,
        .count = count,
        .outputs = outputs,
        .factor = vector_new(count * (count + outputs + width + 2) + outputs + 3 * width)};
    if (!model->factor) {
        return false;
    }
    model->weights = model->factor + count * count;
    model->points = model->weights + count * outputs;
    model->column = model->points + count * width;
    model->squared_lengths = model->column + count;
    model->means = model->squared_lengths + count;
    model->centre = model->means + outputs;
    model->scales = model->centre + width;
    model->scaled = model->scales + width;
    return true;
}

void interpolant_free(struct interpolant *model) {
    free(model->factor);
}

static void place(const struct interpolant *model, const double *features, double *scaled) {
    for (size_t i = 0; i < model->space->dimension; i++) {
        scaled[i] = i < model->space->numeric ? (features[i] - model->centre[i]) * model->scales[i]
                                              : features[i];
    }
}

// The kernel between a scaled setting and each of the points from `first` on. Their distances
// follow from their products, which BLAS finds several times faster.
static void find_kernels(const struct interpolant *model, const double *scaled, size_t first,
                         double *kernels) {
    size_t width = model->space->dimension;
    size_t numeric = model->space->numeric;
    vector_fill(kernels + first, model->count - first, 0);
    cblas_dgemv(CblasColMajor, CblasTrans, (int)numeric, (int)(model->count - first), 1,
                model->points + first * width, (int)width, scaled, 1, 1, kernels + first, 1);
    double own = vector_squared_length(scaled, numeric);
    for (size_t a = first; a < model->count; a++) {
        double product = kernels[a];
        double squared = fmax(0, own + model->squared_lengths[a] - 2 * product);
        for (size_t i = numeric; i < width; i++) {
            squared +=
                scaled[i] != model->points[a * width + i] ? model->scales[i] * model->scales[i] : 0;
        }
        double unused;
        kernels[a] = matern(squared / (LENGTH * LENGTH), &unused) + (1 + product) * (1 + product);
    }
}

static bool place_points(struct interpolant *model) {
    const struct space *space = model->space;
    double squares = 0;
    for (size_t a = 0; a < model->count; a++) {
        squares +=
            features_squared_distance(space, model->centre, model->points + a * space->dimension);
    }
    double radius = sqrt(squares / (double)model->count);
    for (size_t i = 0; i < space->dimension; i++) {
        model->scales[i] = 1 / (radius * space_axis_parameter(space, i)->sigma0);
    }
    for (size_t a = 0; a < model->count; a++) {
        double *point = model->points + a * space->dimension;
        place(model, point, point);
        model->squared_lengths[a] = vector_squared_length(point, space->numeric);
    }
    return radius > 0 && isfinite(radius);
}

static void centre_readings(struct interpolant *model) {
    for (size_t k = 0; k < model->outputs; k++) {
        double *readings = model->weights + k * model->count;
        for (size_t a = 0; a < model->count; a++) {
            model->means[k] += readings[a] / (double)model->count;
        }
        for (size_t a = 0; a < model->count; a++) {
            readings[a] -= model->means[k];
        }
    }
}

bool interpolant_fit(struct interpolant *model, const double *centre, double smoothing) {
    size_t width = model->space->dimension;
    size_t count = model->count;
    vector_copy(model->centre, centre, width);
    if (count == 0 || !place_points(model)) {
        return false;
    }
    centre_readings(model);
    for (size_t b = 0; b < count; b++) {
        find_kernels(model, model->points + b * width, b, model->factor + b * count);
        model->factor[b * (count + 1)] += smoothing;
    }
    return LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', (int)count, (int)model->outputs, model->factor,
                              (int)count, model->weights, (int)count) == 0;
}

void interpolant_predict(struct interpolant *model, const double *features, double *outputs) {
    place(model, features, model->scaled);
    find_kernels(model, model->scaled, 0, model->column);
    for (size_t k = 0; k < model->outputs; k++) {
        outputs[k] = model->means[k] +
                     vector_dot(model->column, model->weights + k * model->count, model->count);
    }
}
