// The expected gain in hypervolume of one more result (Emmerich, Giannakoglou and Naujoks 2006).
//
// The region that the front does not beat is cut into boxes. The objectives are predicted
// independently, so the expected part of a box that the result would beat is a product, of the
// expected length that it covers of each side.
#pragma once

#include "core/model/gp.h"
#include "core/pareto/frame.h"

// Its corners, as indices into the edges of each objective.
struct box {
    uint16_t low[SPACE_MAX_OBJECTIVES];
    uint16_t high[SPACE_MAX_OBJECTIVES];
};

struct box_list {
    struct box *boxes;
    size_t count;
    size_t capacity;
};

// What is known of one objective.
struct objective_model {
    struct gp *gp; // NULL if its readings are all the same
    double floor; // the least cost that there can be, or -infinity; without a process, the one cost
};

// A zeroed struct may be prepared and freed.
struct improvement {
    size_t objectives;
    size_t edge_count; // of each objective: its floor, the members' costs, and the reference
    struct box_list region;
    // These have `edge_count` numbers for each objective.
    double *edges;   // in the units of its process
    double *slopes;  // the frame's units per unit of the process, up to each edge
    double *covered; // work space: the expected length up to each edge
};

// False if there is no memory.
bool improvement_prepare(struct improvement *improvement, const struct front *front,
                         const struct frame *frame, const struct objective_model *models);
void improvement_free(struct improvement *improvement);

// In the frame's units. It is above 0 even for a hopeless setting, and then still tells how
// hopeless.
double improvement_expected(struct improvement *improvement, const struct objective_model *models,
                            const struct gp_prediction *predictions);

// From the prediction of a process to a cost on the front.
double objective_model_cost(const struct objective_model *model, double prediction);
