#include "core/pareto/acquisition.h"

#include "core/base/size.h"
#include "core/base/vector.h"
#include "core/space/distinct.h"
#include "core/space/features.h"

// The steps of mutations and climbs, as shares of the range.
#define LONGEST_STEP 0.3
#define SHORTEST_STEP 0.01
#define FIRST_CLIMBING_STEP 0.1
// The one-fifth success rule: one gain and four losses leave a step about as it was.
#define STEP_AFTER_GAIN 1.5
#define STEP_AFTER_LOSS 0.9
// Of the steps, these shares go to a bound, and move only a few parameters.
#define SNAPPING_SHARE 0.15
#define SPARSE_SHARE 0.5
// See edge_discount.
#define DISCOUNT_PER_BOUND 0.2
#define ERROR_OF_FULL_DISCOUNT 0.25
enum {
    // In the units of affordable_candidates, about ten milliseconds.
    WORK_PER_TRIAL = 200000,
    FEWEST_CANDIDATES = 240,
    MOST_CANDIDATES = 1000,
    LARGEST_SCREENED_GRID = 1000,
    LEADERS = 4,
};

struct leader {
    double worth;
    double features[MODEL_MAX_DIMENSION];
};

struct contest {
    struct pareto_run *run;
    struct variation *variation;
    double candidate[MODEL_MAX_DIMENSION];
    struct leader leaders[LEADERS]; // best first
};

// A process is least sure on the bounds, and carries any trend on to them. It would spend most
// trials there for the slightest gain, and never learn what lies between. This is the logarithm of
// a discount against that, which fades as the processes become accurate.
static double edge_discount(const struct forecast *forecast, const double *features) {
    const struct space *space = forecast->history->space;
    double sum = 0;
    for (size_t i = 0; i < space->numeric; i++) {
        const struct parameter *parameter = space_axis_parameter(space, i);
        double low = parameter_to_scale(parameter, parameter->min);
        double high = parameter_to_scale(parameter, parameter->max);
        if (parameter->step == 0 && isfinite(high - low) && high > low) {
            double outward = (2 * features[i] - low - high) / (high - low);
            sum += outward * outward;
        }
    }
    return DISCOUNT_PER_BOUND * sum * fmin(1, pow(forecast->error / ERROR_OF_FULL_DISCOUNT, 2));
}

// Returns whether the candidate has taken the leader's place.
static bool challenge(struct contest *contest, struct leader *leader) {
    struct pareto_run *run = contest->run;
    occupancy_make_valid(&run->occupancy, contest->candidate);
    if (vector_equal(contest->candidate, leader->features, run->common.n)) {
        return false;
    }
    bool explores = run->forecast.stance.curiosity >= 1;
    double discount = explores ? 0 : edge_discount(&run->forecast, contest->candidate);
    double worth =
        forecast_log_worth(&run->forecast, contest->candidate, leader->worth + discount) - discount;
    if (!(worth > leader->worth) || !occupancy_is_new(&run->occupancy, contest->candidate)) {
        return false;
    }
    leader->worth = worth;
    vector_copy(leader->features, contest->candidate, run->common.n);
    return true;
}

static void sort_leaders(struct leader *leaders) {
    for (size_t i = 1; i < LEADERS; i++) {
        for (size_t j = i; j > 0 && leaders[j].worth > leaders[j - 1].worth; j--) {
            struct leader better = leaders[j];
            leaders[j] = leaders[j - 1];
            leaders[j - 1] = better;
        }
    }
}

static void enter(struct contest *contest) {
    if (challenge(contest, &contest->leaders[LEADERS - 1])) {
        sort_leaders(contest->leaders);
    }
}

static void screen_grid(struct contest *contest) {
    const struct space *space = contest->run->common.space;
    double *point = contest->run->occupancy.point;
    double level[MODEL_MAX_DIMENSION];
    variation_scatter(contest->variation, level);
    features_make_valid(space, point, level);
    for (size_t left = (size_t)grid_size(space); left > 0; left--) {
        features_to_point(space, level, point);
        for (size_t i = 0; i < space->count; i++) {
            point[i] = parameter_nearest(&space->parameters[i], point[i]);
        }
        grid_advance(space, point);
        features_of_point(space, point, level);
        if (space_allows(space, point)) {
            vector_copy(contest->candidate, level, space->dimension);
            enter(contest);
        }
    }
}

// A member of the fitted front, or while there is none, any result.
static const double *pick_known(struct contest *contest) {
    const struct forecast *forecast = &contest->run->forecast;
    const struct front *front = &forecast->fitted;
    if (front->count == 0) {
        return dataset_row(&forecast->data,
                           variation_index(contest->variation, forecast->data.count));
    }
    return history_view_row(forecast->history,
                            front->members[variation_index(contest->variation, front->count)].id);
}

// All parameters move, or a few, or one goes to a bound.
static void step_from(struct contest *contest, const double *from, double step) {
    struct variation *variation = contest->variation;
    size_t width = variation->space->dimension;
    double kind = variation_uniform(variation);
    if (kind < SNAPPING_SHARE) {
        vector_copy(contest->candidate, from, width);
        variation_snap(variation, contest->candidate);
    } else {
        variation_mutate(variation, from, step,
                         kind < SNAPPING_SHARE + SPARSE_SHARE ? 1 / (double)(2 * width) : 1,
                         contest->candidate);
    }
}

// Of every five, one comes from anywhere, every second time near a corner; one from a line through
// two members; and three from a step.
static void screen(struct contest *contest, size_t count) {
    struct variation *variation = contest->variation;
    for (size_t i = 0; i < count; i++) {
        if (i % 5 == 0) {
            variation_scatter(variation, contest->candidate);
            for (size_t left = i % 2 * 2 * variation->space->numeric; left > 0; left--) {
                variation_snap(variation, contest->candidate);
            }
        } else if (i % 5 == 1) {
            const double *first = pick_known(contest);
            variation_blend(variation, first, pick_known(contest), contest->candidate);
        } else {
            double step =
                LONGEST_STEP * pow(SHORTEST_STEP / LONGEST_STEP, variation_uniform(variation));
            step_from(contest, pick_known(contest), step);
        }
        enter(contest);
    }
}

static void climb(struct contest *contest, struct leader *leader, size_t steps, double step) {
    while (leader->worth > -INFINITY && steps-- > 0) {
        step_from(contest, leader->features, step);
        step = fmin(LONGEST_STEP,
                    step * (challenge(contest, leader) ? STEP_AFTER_GAIN : STEP_AFTER_LOSS));
    }
}

// A prediction takes a kernel for each point and a division by the factor, and the gain takes a
// product for each box. These are their times, in kernels.
static size_t affordable_candidates(const struct forecast *forecast) {
    double points = (double)(forecast->data.count + forecast->believed_count);
    const struct space *space = forecast->history->space;
    // Most candidates are ruled out before all their constraints are predicted.
    double work =
        ((double)space->objectives + (double)space->limits / 2) * points * (1 + points / 200) +
        (double)forecast->improvement.region.count / 8;
    return (size_t)vector_clamp((double)WORK_PER_TRIAL / work, FEWEST_CANDIDATES, MOST_CANDIDATES);
}

bool acquire_front_gain(struct pareto_run *run, struct variation *variation, double *features) {
    const struct space *space = run->common.space;
    struct contest contest = {.run = run, .variation = variation};
    for (size_t i = 0; i < LEADERS; i++) {
        contest.leaders[i] = (struct leader){-INFINITY, {NAN}};
    }
    if (space_is_discrete(space) && grid_size(space) <= (double)LARGEST_SCREENED_GRID) {
        screen_grid(&contest);
    } else {
        size_t count = affordable_candidates(&run->forecast);
        screen(&contest, count / 2);
        for (size_t i = 0; i < LEADERS; i++) {
            climb(&contest, &contest.leaders[i], count / 3 / LEADERS, FIRST_CLIMBING_STEP);
        }
        sort_leaders(contest.leaders);
        climb(&contest, &contest.leaders[0], count / 6, FIRST_CLIMBING_STEP / 3);
    }
    vector_copy(features, contest.leaders[0].features, space->dimension);
    return contest.leaders[0].worth > -INFINITY;
}
