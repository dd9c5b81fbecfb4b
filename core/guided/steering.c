#include "core/guided/steering.h"

#include "core/guided/acquisition.h"
#include "core/method/design.h"
#include "core/space/features.h"

#include <stdlib.h>

static void propose_with_pins(struct guided_run *run, uint64_t draw, double *search) {
    struct surrogate *surrogate = &run->surrogate;
    if (surrogate_gp(surrogate)) {
        acquire_improvement_with_pins(surrogate, run->cma, draw, search);
        return;
    }
    design_propose(&surrogate->occupancy, run->cma->seed, draw, surrogate->features);
    features_to_search(surrogate->space, surrogate->features, run->cma->mean, surrogate->point,
                       search);
}

// The pinned settings may lie far from where the distribution and the quadratic know anything. So
// the belief picks, even once it no longer leads. An ask must leave its saved fields as they were.
static bool propose_with_borrowed_belief(struct guided_run *run, uint64_t draw, double *search,
                                         struct fault *fault) {
    struct surrogate *surrogate = &run->surrogate;
    struct belief own = surrogate->belief;
    enum model_kind trusted = surrogate->trusted;
    bool ok = belief_init(&surrogate->belief, surrogate->history, 0);
    surrogate->belief.doubts = own.doubts;
    surrogate->belief.looks_everywhere = true;
    ok = (ok && belief_learn(&surrogate->belief, 1)) || FAIL_NO_MEMORY(fault);
    surrogate->trusted = ok && surrogate->belief.cost ? MODEL_GP : MODEL_NONE;
    ok = ok && surrogate_look_around(surrogate, METHOD_MAX_POPULATION, fault);
    if (ok) {
        propose_with_pins(run, draw, search);
    }
    belief_free(&surrogate->belief);
    surrogate->belief = own;
    surrogate->trusted = trusted;
    return ok;
}

bool steering_propose(struct guided_run *run, const struct method_request *request, double *search,
                      struct fault *fault) {
    struct surrogate *surrogate = &run->surrogate;
    bool ok = true;
    surrogate->occupancy.pins = request->pins;
    if (surrogate_gp(surrogate) || surrogate->space->limits > MODEL_MAX_CONSTRAINTS ||
        surrogate->history->count < surrogate_fewest_results(surrogate)) {
        propose_with_pins(run, request->draw, search);
    } else {
        ok = propose_with_borrowed_belief(run, request->draw, search, fault);
    }
    surrogate->occupancy.pins = NULL;
    return ok;
}
