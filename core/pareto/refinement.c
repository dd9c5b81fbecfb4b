#include "core/pareto/refinement.h"

#include "core/base/vector.h"
#include "core/history/hypervolume.h"
#include "core/pareto/neighbourhood.h"

// Of the first round's candidates, this share lies on the line through a neighbour on the front.
#define BLENDED_SHARE 0.25
// Of the steps, this share moves only a few parameters.
#define SPARSE_SHARE 0.2
// Each later round searches around the best so far, with this much of the step before.
#define STEP_PER_ROUND 0.7
// Below the score of any setting that should work.
#define SCORE_OF_VIOLATIONS (-1e9)
// Under noise the model is rough, and more rounds would only find its errors.
enum { ROUNDS = 5, NOISY_ROUNDS = 2, CANDIDATES_PER_ROUND = 14 };

struct refinement {
    struct pareto_run *run;
    struct variation *variation;
    struct frame frame;
    struct neighbourhood neighbourhood;
    double *candidate;
    double *best;
    double best_score;
};

// The predicted gain. Settings without one come after, by how far off they are.
static double score(struct refinement *refinement) {
    if (!refinement->neighbourhood.is_fitted) {
        return 0;
    }
    const struct front *front = &refinement->run->archive.front;
    double costs[SPACE_MAX_OBJECTIVES];
    double violation =
        neighbourhood_predict(&refinement->neighbourhood, refinement->candidate, costs);
    if (violation > 0) {
        return SCORE_OF_VIOLATIONS * (1 + violation);
    }
    double gain = hypervolume_gain(front, costs, refinement->frame.reference);
    return gain > 0 || refinement->best_score > 0
               ? gain
               : -frame_shortfall(&refinement->frame, front, costs);
}

static void consider(struct refinement *refinement) {
    const struct occupancy *occupancy = &refinement->run->occupancy;
    occupancy_make_valid(occupancy, refinement->candidate);
    double candidate_score = score(refinement);
    if (candidate_score > refinement->best_score &&
        occupancy_is_new(occupancy, refinement->candidate)) {
        refinement->best_score = candidate_score;
        vector_copy(refinement->best, refinement->candidate, refinement->run->common.n);
    }
}

// The nearest member on one side of it, in one objective. Without one, the member itself.
static size_t pick_neighbour(struct refinement *refinement, size_t position) {
    const struct front *front = &refinement->run->archive.front;
    size_t side = variation_index(refinement->variation, front->objectives);
    const double *own = front->members[position].costs;
    size_t nearest = position;
    double least = INFINITY;
    for (size_t i = 0; i < front->count; i++) {
        const double *costs = front->members[i].costs;
        double squared = 0;
        for (size_t k = 0; k < front->objectives; k++) {
            double gap = (costs[k] - own[k]) / refinement->frame.units[k];
            squared += gap * gap;
        }
        if (costs[side] < own[side] && squared < least) {
            least = squared;
            nearest = i;
        }
    }
    return nearest;
}

static void mutate(struct refinement *refinement, const double *from, double step) {
    struct variation *variation = refinement->variation;
    bool is_sparse = variation_uniform(variation) < SPARSE_SHARE;
    variation_mutate(variation, from, step, is_sparse ? 1 / (double)variation->space->dimension : 1,
                     refinement->candidate);
    consider(refinement);
}

static void search_around(struct refinement *refinement, size_t position, double step) {
    const struct archive *archive = &refinement->run->archive;
    const double *start = archive_features(archive, position);
    for (size_t i = 0; i < CANDIDATES_PER_ROUND; i++) {
        size_t neighbour = (double)i < BLENDED_SHARE * (double)CANDIDATES_PER_ROUND
                               ? pick_neighbour(refinement, position)
                               : position;
        if (neighbour == position) {
            mutate(refinement, start, step);
        } else {
            variation_blend(refinement->variation, start, archive_features(archive, neighbour),
                            refinement->candidate);
            consider(refinement);
        }
    }
    size_t rounds = archive->is_noisy ? NOISY_ROUNDS : ROUNDS;
    for (size_t round = 1; round < rounds && refinement->neighbourhood.is_fitted; round++) {
        step *= STEP_PER_ROUND;
        for (size_t i = 0; i < CANDIDATES_PER_ROUND; i++) {
            mutate(refinement, refinement->best, step);
        }
    }
}

bool refine_front(struct pareto_run *run, struct variation *variation, double *features,
                  uint64_t *parent) {
    struct archive *archive = &run->archive;
    struct refinement refinement = {.run = run,
                                    .variation = variation,
                                    .frame = archive_frame(archive),
                                    .candidate = features + run->common.n,
                                    .best = features,
                                    .best_score = -INFINITY};
    size_t position = archive_most_promising(archive, &refinement.frame);
    *parent = archive->front.members[position].id;
    vector_copy(features, archive_features(archive, position), run->common.n);
    bool ok =
        neighbourhood_fit(&refinement.neighbourhood, run->history, features, run->archive.is_noisy);
    if (ok) {
        search_around(&refinement, position, archive_parent(archive, *parent)->step);
    }
    neighbourhood_free(&refinement.neighbourhood);
    return ok;
}
