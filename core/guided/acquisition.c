#include "core/guided/acquisition.h"

#include "core/base/random.h"
#include "core/base/vector.h"
#include "core/guided/descent.h"
#include "core/method/design.h"
#include "core/model/trust_region.h"
#include "core/space/distinct.h"
#include "core/space/features.h"

#include <math.h>
#include <stdlib.h>

// Each costs a prediction. Together they take about as long as the fit before them.
enum { SCREENED_SAMPLES = 150, CLIMB_STEPS = 32, LARGEST_SCREENED_GRID = 2000 };
// A climb's steps, as shares of the process's lengths. They adapt by the one-fifth success rule:
// one gain and four losses leave them about as they were.
#define FIRST_REACH 0.03
#define LONGEST_REACH 0.3
#define REACH_AFTER_GAIN 1.5
#define REACH_AFTER_LOSS 0.9
// A variable that hardly matters has a length far beyond its range, which is usually four sigma0.
#define LONGEST_LENGTH 4
// About this share of a climb's steps also change a choice or a level. They seldom gain.
#define JUMPING_SHARE 0.3

// A search of the Gaussian process, over features.
struct climb {
    struct surrogate *surrogate;
    const struct cma *cma;
    struct random_key key;
    bool seeks_improvement; // or else the least prediction
    double *candidate;
    double *best;
    double best_score;
};

// Returns whether the candidate is the new best.
static bool consider(struct climb *climb) {
    struct surrogate *surrogate = climb->surrogate;
    occupancy_make_valid(&surrogate->occupancy, climb->candidate);
    double score = climb->seeks_improvement
                       ? belief_log_worth(&surrogate->belief, climb->candidate, climb->best_score)
                       : -belief_rank(&surrogate->belief, climb->candidate);
    bool wins =
        score > climb->best_score &&
        (!climb->seeks_improvement || occupancy_is_new(&surrogate->occupancy, climb->candidate));
    if (wins) {
        climb->best_score = score;
        vector_copy(climb->best, climb->candidate, surrogate->space->dimension);
    }
    climb->key.part++;
    return wins;
}

static struct climb begin_at_best_result(struct surrogate *surrogate, const struct cma *cma,
                                         enum random_stream stream, uint64_t draw) {
    size_t width = surrogate->space->dimension;
    struct climb climb = {
        .surrogate = surrogate,
        .cma = cma,
        .key = {cma->seed, stream, draw, 0},
        .seeks_improvement = stream == RANDOM_EXPLORATION,
        .candidate = surrogate->features,
        .best = surrogate->features + width,
        .best_score = -INFINITY,
    };
    vector_copy(climb.candidate, belief_leader(&surrogate->belief), width);
    if (!consider(&climb)) {
        vector_copy(climb.best, climb.candidate, width);
    }
    return climb;
}

// `search` is work space.
static void sample_distribution(struct climb *climb, double *search) {
    const struct cma *cma = climb->cma;
    random_normals(climb->key, search, cma->n);
    covariance_colour(&cma->covariance, search, cma->n > 0);
    for (size_t i = 0; i < cma->n; i++) {
        search[i] = cma->mean[i] + cma->sigma * cma->scale[i] * search[i];
    }
    climb->key.part++;
    categories_sample(&cma->categories, climb->key, search);
    features_of_search(cma->space, search, climb->surrogate->point, climb->candidate);
}

// A step from the best so far, of this share of the process's lengths.
static void sample_nearby(struct climb *climb, double reach) {
    const struct space *space = climb->surrogate->space;
    double *candidate = climb->candidate;
    double jump_chance = JUMPING_SHARE / (double)(space->discrete + 1);
    random_uniforms(climb->key, candidate, space->dimension);
    for (size_t i = 0; i < space->dimension; i++) {
        const struct parameter *parameter = space_axis_parameter(space, i);
        double uniform = candidate[i];
        if (i >= space->numeric) {
            candidate[i] = uniform < jump_chance
                               ? parameter_pick_choice(parameter, uniform / jump_chance)
                               : climb->best[i];
            continue;
        }
        double length = fmin(1 / climb->surrogate->belief.cost->inverse_lengths[i],
                             LONGEST_LENGTH * climb->cma->sigma0[i]);
        double step = reach * length * random_normal_quantile(uniform);
        if (parameter->step > 0 && fmin(uniform, 1 - uniform) < jump_chance / 2) {
            double value = parameter_from_scale(parameter, climb->best[i]);
            double one_level =
                parameter_to_scale(parameter, value + parameter->step) - climb->best[i];
            step = copysign(fmax(fabs(step), one_level), step);
        }
        candidate[i] = climb->best[i] + step;
    }
}

static void climb_for(struct climb *climb, size_t steps) {
    double reach = FIRST_REACH;
    while (steps-- > 0) {
        sample_nearby(climb, reach);
        reach =
            fmin(LONGEST_REACH, reach * (consider(climb) ? REACH_AFTER_GAIN : REACH_AFTER_LOSS));
    }
}

static void screen_grid(struct climb *climb) {
    struct surrogate *surrogate = climb->surrogate;
    const struct space *space = surrogate->space;
    double *point = surrogate->grid_point;
    features_to_point(space, climb->candidate, point);
    for (size_t left = (size_t)grid_size(space); left > 0; left--) {
        grid_advance(space, point);
        if (space_allows(space, point)) {
            features_of_point(space, point, climb->candidate);
            consider(climb);
        }
    }
}

// A climb from the best result, many samples, and a climb from the best of all.
void acquire_improvement(struct surrogate *surrogate, const struct cma *cma, uint64_t draw,
                         const double *optimum, double *search) {
    const struct space *space = surrogate->space;
    struct climb climb = begin_at_best_result(surrogate, cma, RANDOM_EXPLORATION, draw);
    if (space_is_discrete(space) && grid_size(space) <= LARGEST_SCREENED_GRID) {
        screen_grid(&climb);
        features_to_search(space, climb.best, cma->mean, surrogate->point, search);
        return;
    }
    if (optimum && (space->measured > 0 || surrogate->occupancy.pins)) {
        features_of_search(space, optimum, surrogate->point, climb.candidate);
        consider(&climb);
    }
    climb_for(&climb, CLIMB_STEPS);
    // Elsewhere the distribution knows better where to look.
    bool looks_everywhere = surrogate->belief.cost->is_coarse || !surrogate->belief.has_feasible ||
                            surrogate->occupancy.pins;
    for (int k = 0; looks_everywhere && k < SCREENED_SAMPLES; k++) {
        design_scatter(space, climb.key, climb.candidate);
        consider(&climb);
    }
    for (int k = 0; k < SCREENED_SAMPLES; k++) {
        sample_distribution(&climb, search);
        consider(&climb);
    }
    climb_for(&climb, CLIMB_STEPS);
    features_to_search(space, climb.best, cma->mean, surrogate->point, search);
}

// The best result may be out of reach with these settings. What is to beat is the best that they
// are expected to allow, or only the wildest guesses would promise anything.
void acquire_improvement_with_pins(struct surrogate *surrogate, const struct cma *cma,
                                   uint64_t draw, double *search) {
    const struct space *space = surrogate->space;
    struct belief *belief = &surrogate->belief;
    struct climb climb = begin_at_best_result(surrogate, cma, RANDOM_OPTIMUM, draw);
    for (int k = 0; k < SCREENED_SAMPLES; k++) {
        design_scatter(space, climb.key, climb.candidate);
        consider(&climb);
    }
    climb_for(&climb, 2 * (size_t)CLIMB_STEPS);
    double cost_to_beat = belief->cost_to_beat;
    belief->cost_to_beat = fmax(cost_to_beat, gp_mean(belief->cost, climb.best));
    features_to_search(space, climb.best, cma->mean, surrogate->point, search);
    belief->is_steered = true;
    acquire_improvement(surrogate, cma, draw, search, search);
    belief->is_steered = false;
    belief->cost_to_beat = cost_to_beat;
}

bool acquire_gp_optimum(struct surrogate *surrogate, const struct cma *cma, double *search,
                        struct fault *fault) {
    const struct space *space = surrogate->space;
    struct climb climb =
        begin_at_best_result(surrogate, cma, RANDOM_OPTIMUM, surrogate->history->total);
    bool has_limits = space->measured > 0 && !surrogate->belief.cost->is_coarse;
    if (has_limits) {
        if (!descend_along_limits(&surrogate->belief, climb.candidate)) {
            return FAIL_NO_MEMORY(fault);
        }
    } else {
        features_of_search(space, search, surrogate->point, climb.candidate);
    }
    consider(&climb);
    climb_for(&climb, CLIMB_STEPS * (has_limits ? 1 + space->discrete : space->dimension + 2));
    features_to_search(space, climb.best, cma->mean, surrogate->point, search);
    return true;
}

// The inverse of the samples' covariance, over features: where the mean lies in a mirror image, an
// axis runs the other way. `memory` has room for two matrices, and the first gets it.
static void find_metric(const struct cma *cma, double *memory) {
    size_t n = cma->n;
    double *roots = memory + n * n;
    for (size_t j = 0; j < n; j++) {
        bool reversed;
        fold_mirror(&cma->space->axes[j].fold, cma->mean[j], &reversed);
        roots[j * (n + 1)] = (reversed ? -1 : 1) / (cma->sigma * cma->scale[j]);
        covariance_whiten(&cma->covariance, roots + j * n);
        for (size_t i = 0; i <= j; i++) {
            memory[j * n + i] = memory[i * n + j] = vector_dot(roots + i * n, roots + j * n, n);
        }
    }
}

bool acquire_quadratic_optimum(struct surrogate *surrogate, const struct cma *cma,
                               const double *from, double radius, double *search,
                               struct fault *fault) {
    const struct space *space = surrogate->space;
    const struct quadratic *model = &surrogate->quadratic;
    double *metric = vector_new(2 * cma->n * cma->n);
    if (!metric) {
        return FAIL_NO_MEMORY(fault);
    }
    find_metric(cma, metric);
    double *start = surrogate->features;
    double *optimum = start + space->dimension;
    vector_copy(start, from, space->dimension);
    // The result may date from wider bounds.
    features_make_valid(space, surrogate->point, start);
    vector_copy(optimum, start, space->dimension);
    bool ok = trust_region_minimise(model, metric, radius * sqrt((double)cma->n), optimum);
    free(metric);
    features_make_valid(space, surrogate->point, optimum);
    // Rounding to the steps can take back more than the move has gained.
    bool has_lost = quadratic_predict(model, start) < quadratic_predict(model, optimum);
    features_to_search(space, has_lost ? start : optimum, cma->mean, surrogate->point, search);
    return ok || FAIL_NO_MEMORY(fault);
}
