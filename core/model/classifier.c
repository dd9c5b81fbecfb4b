#include "core/model/classifier.h"

#include "core/base/size.h"
#include "core/base/vector.h"
#include "core/model/limits.h"
#include "core/model/normal.h"

#include <cblas.h>
#include <lapacke.h>
#include <stdlib.h>

// The variance of the hidden function whose sign decides, beside a noise of 1, and its length in
// sigma0, of which four usually make a range.
struct prior {
    double variance;
    double length;
};

static const struct prior priors[] = {{1, 4}, {100, 2}, {1e4, 6}, {1e7, 20}};

#define LEAST_RELEVANCE 0.01
// The sites have all but settled after so many sweeps.
enum { SWEEPS = 6, VECTORS = 4 };

struct classifier {
    const struct dataset *data;
    size_t count;
    size_t sources[CLASSIFIER_MOST_RESULTS];
    struct prior prior;
    double relevance[MODEL_MAX_DIMENSION]; // of each axis, by which its squared distances count
    // Each outcome is stood in for by a normal "site", with a precision and its mean times that.
    double *precisions;
    double *shifts;
    double *means; // of the hidden function; after the fit, the weights of a prediction
    double *column;
    double *matrix; // its covariance; after the fit, the factor of eq. 3.68
};

void classifier_free(struct classifier *classifier) {
    if (classifier) {
        free(classifier->matrix);
        free(classifier);
    }
}

// The constant part lets failures be rare or common everywhere.
static double covariance_with(const struct classifier *classifier, const double *features,
                              size_t index) {
    const struct dataset *data = classifier->data;
    struct prior prior = classifier->prior;
    const double *other = dataset_row(data, classifier->sources[index]);
    double squared = 0;
    for (size_t i = 0; i < data->space->dimension; i++) {
        double gap = i < data->space->numeric ? features[i] - other[i] : features[i] != other[i];
        gap /= space_axis_parameter(data->space, i)->sigma0;
        squared += classifier->relevance[i] * gap * gap;
    }
    double unused;
    return prior.variance * (1 + matern(squared / (prior.length * prior.length), &unused));
}

static void fill_prior_covariance(struct classifier *classifier) {
    size_t count = classifier->count;
    for (size_t a = 0; a < count; a++) {
        const double *features = dataset_row(classifier->data, classifier->sources[a]);
        for (size_t b = 0; b <= a; b++) {
            classifier->matrix[a * count + b] = classifier->matrix[b * count + a] =
                covariance_with(classifier, features, b);
        }
    }
}

// Eq. 3.56 to 3.59 and 3.70. Returns the log chance of the outcome, given all the others.
static double update_site(struct classifier *classifier, size_t a) {
    size_t count = classifier->count;
    double sign = dataset_is_usable(classifier->data, classifier->sources[a]) ? 1 : -1;
    double variance = classifier->matrix[a * (count + 1)];
    double cavity_variance = 1 / (1 / variance - classifier->precisions[a]);
    double cavity_mean =
        cavity_variance * (classifier->means[a] / variance - classifier->shifts[a]);
    if (!(cavity_variance > 0)) {
        return -INFINITY;
    }
    double scale = sqrt(1 + cavity_variance);
    double z = sign * cavity_mean / scale;
    double log_chance = normal_log_chance(z);
    double ratio = exp(normal_log_density(z) - log_chance);
    double new_mean = cavity_mean + sign * cavity_variance * ratio / scale;
    double new_variance =
        cavity_variance * (1 - cavity_variance * ratio * (z + ratio) / (1 + cavity_variance));
    double precision = fmax(0, 1 / new_variance - 1 / cavity_variance);
    double shift = new_mean / new_variance - cavity_mean / cavity_variance;

    double more_precision = precision - classifier->precisions[a];
    double more_shift = shift - classifier->shifts[a];
    double divisor = 1 + more_precision * variance;
    classifier->precisions[a] = precision;
    classifier->shifts[a] = shift;
    double *column = classifier->column;
    vector_copy(column, classifier->matrix + a * count, count);
    cblas_daxpy((int)count, (more_shift - more_precision * classifier->means[a]) / divisor, column,
                1, classifier->means, 1);
    cblas_dger(CblasColMajor, (int)count, (int)count, -more_precision / divisor, column, 1, column,
               1, classifier->matrix, (int)count);
    return log_chance;
}

// Returns how well the outcomes are predicted from each other, as a log chance.
static double propagate(struct classifier *classifier, struct prior prior) {
    classifier->prior = prior;
    fill_prior_covariance(classifier);
    vector_fill(classifier->precisions, classifier->count, 0);
    vector_fill(classifier->shifts, classifier->count, 0);
    vector_fill(classifier->means, classifier->count, 0);
    double score = 0;
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        score = 0;
        for (size_t a = 0; a < classifier->count; a++) {
            score += update_site(classifier, a);
        }
    }
    return score;
}

// Algorithm 3.6. From here on, the precisions hold their roots.
static bool prepare_predictions(struct classifier *classifier) {
    int count = (int)classifier->count;
    double *roots = classifier->precisions;
    double *matrix = classifier->matrix;
    fill_prior_covariance(classifier);
    cblas_dgemv(CblasColMajor, CblasNoTrans, count, count, 1, matrix, count, classifier->shifts, 1,
                0, classifier->means, 1);
    for (int a = 0; a < count; a++) {
        roots[a] = sqrt(roots[a]);
        classifier->means[a] *= roots[a];
        for (int b = 0; b <= a; b++) {
            matrix[b * count + a] = (a == b) + roots[a] * roots[b] * matrix[b * count + a];
        }
    }
    if (LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', count, 1, matrix, count, classifier->means,
                           count) != 0) {
        return false;
    }
    for (int a = 0; a < count; a++) {
        classifier->means[a] = classifier->shifts[a] - roots[a] * classifier->means[a];
    }
    return true;
}

// Up to half are failures, and more if successes are lacking; of each kind the newest.
static void choose_results(struct classifier *classifier, size_t failures) {
    const struct dataset *data = classifier->data;
    size_t successes =
        size_min(data->count - failures,
                 CLASSIFIER_MOST_RESULTS - size_min(failures, CLASSIFIER_MOST_RESULTS / 2));
    size_t wanted[] = {size_min(failures, CLASSIFIER_MOST_RESULTS - successes), successes};
    for (size_t i = data->count; i-- > 0;) {
        size_t *left = &wanted[dataset_is_usable(data, i)];
        if (*left > 0) {
            --*left;
            classifier->sources[classifier->count++] = i;
        }
    }
}

// The squared correlation of an axis with success. For a category, that of its most telling choice.
static double correlation_with_success(const struct classifier *classifier, size_t axis) {
    const struct dataset *data = classifier->data;
    size_t choices = space_axis_parameter(data->space, axis)->choice_count;
    double numbers[CLASSIFIER_MOST_RESULTS];
    double successes[CLASSIFIER_MOST_RESULTS];
    double most = 0;
    for (size_t k = 0; k == 0 || k < choices; k++) {
        for (size_t a = 0; a < classifier->count; a++) {
            double feature = dataset_row(data, classifier->sources[a])[axis];
            numbers[a] = choices ? feature == (double)k : feature;
            successes[a] = dataset_is_usable(data, classifier->sources[a]);
        }
        double correlation = rank_correlation(numbers, successes, classifier->count);
        most = fmax(most, correlation * correlation);
    }
    return most;
}

// Often a few parameters decide what fails. Then an edge that is known at one value of the others
// need not be found again at each.
static void weigh_axes(struct classifier *classifier) {
    size_t width = classifier->data->space->dimension;
    double most = 0;
    for (size_t i = 0; i < width; i++) {
        classifier->relevance[i] = correlation_with_success(classifier, i);
        most = fmax(most, classifier->relevance[i]);
    }
    for (size_t i = 0; i < width; i++) {
        classifier->relevance[i] = most > 0 ? LEAST_RELEVANCE + classifier->relevance[i] / most : 1;
    }
}

static void choose_prior(struct classifier *classifier) {
    size_t width = classifier->data->space->dimension;
    size_t best = 0;
    double best_score = -INFINITY;
    vector_fill(classifier->relevance, width, 1);
    for (size_t k = 0; k < sizeof priors / sizeof *priors; k++) {
        double score = propagate(classifier, priors[k]);
        best = score > best_score ? k : best;
        best_score = fmax(best_score, score);
    }
    weigh_axes(classifier);
    if (!(propagate(classifier, priors[best]) > best_score)) {
        vector_fill(classifier->relevance, width, 1);
        propagate(classifier, priors[best]);
    }
}

bool classifier_fit(const struct dataset *data, struct classifier **result) {
    *result = NULL;
    size_t failures = data->count - dataset_count_usable(data);
    if (failures == 0) {
        return true;
    }
    struct classifier *classifier = calloc(1, sizeof *classifier);
    size_t count = size_min(data->count, CLASSIFIER_MOST_RESULTS);
    if (!classifier || !(classifier->matrix = vector_new(count * (count + VECTORS)))) {
        classifier_free(classifier);
        return false;
    }
    classifier->data = data;
    classifier->precisions = classifier->matrix + count * count;
    classifier->shifts = classifier->precisions + count;
    classifier->means = classifier->shifts + count;
    classifier->column = classifier->means + count;
    choose_results(classifier, failures);
    choose_prior(classifier);
    if (prepare_predictions(classifier)) {
        *result = classifier;
    } else {
        classifier_free(classifier);
    }
    return true;
}

double classifier_log_success(struct classifier *classifier, const double *features) {
    if (!classifier) {
        return 0;
    }
    size_t count = classifier->count;
    double *column = classifier->column;
    double mean = 0;
    for (size_t a = 0; a < count; a++) {
        column[a] = covariance_with(classifier, features, a);
        mean += column[a] * classifier->means[a];
        column[a] *= classifier->precisions[a];
    }
    cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, (int)count,
                classifier->matrix, (int)count, column, 1);
    double variance =
        fmax(0, 2 * classifier->prior.variance - vector_squared_length(column, count));
    return normal_log_chance(mean / sqrt(1 + variance));
}
