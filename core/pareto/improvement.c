#include "core/pareto/improvement.h"

#include "core/base/vector.h"
#include "core/model/normal.h"

#include <stdlib.h>

// The share of a heavy tail that is mixed into each prediction (after Ament et al. 2023).
#define HEAVY_TAIL 1e-9
// Further from the mean, in deviations, the normal tail is lost beside that one.
#define NORMAL_REACH 6.5

void improvement_free(struct improvement *improvement) {
    free(improvement->region.boxes);
    free(improvement->edges);
    *improvement = (struct improvement){0};
}

double objective_model_cost(const struct objective_model *model, double prediction) {
    return model->gp ? fmax(model->floor, gp_expand(model->gp, prediction)) : model->floor;
}

static double in_process_units(const struct objective_model *model, double cost) {
    const struct gp *gp = model->gp;
    if (!gp) {
        return cost - model->floor;
    }
    // A process that folds takes the squared distance from its target.
    return gp_compress(gp, gp->folds ? cost * cost : cost);
}

static bool append(struct box_list *list, struct box box) {
    if (list->count == list->capacity) {
        size_t capacity = 2 * list->capacity + 64;
        struct box *boxes = realloc(list->boxes, capacity * sizeof *boxes);
        if (!boxes) {
            return false;
        }
        list->boxes = boxes;
        list->capacity = capacity;
    }
    list->boxes[list->count++] = box;
    return true;
}

// Joins them if they differ in one objective only, where one begins as the other ends.
static bool join(struct box *box, const struct box *other, size_t objectives) {
    size_t differing = 0;
    size_t axis = 0;
    for (size_t k = 0; k < objectives; k++) {
        if (box->low[k] != other->low[k] || box->high[k] != other->high[k]) {
            differing++;
            axis = k;
        }
    }
    if (differing == 1 && box->high[axis] == other->low[axis]) {
        box->high[axis] = other->high[axis];
        return true;
    }
    if (differing == 1 && box->low[axis] == other->high[axis]) {
        box->low[axis] = other->low[axis];
        return true;
    }
    return false;
}

static bool append_joined(struct box_list *list, size_t first, struct box box, size_t objectives) {
    for (size_t i = list->count; i-- > first;) {
        if (join(&box, &list->boxes[i], objectives)) {
            list->boxes[i] = list->boxes[--list->count];
            i = list->count;
        }
    }
    return append(list, box);
}

// Members come by their first cost. The part of an open box that this one beats in the other
// objectives ends at that cost, and is done. The rest stays open.
static bool cut_by_member(struct improvement *improvement, struct box_list *open,
                          const uint16_t *corner) {
    size_t objectives = improvement->objectives;
    size_t first_piece = open->count;
    size_t first_done = improvement->region.count;
    size_t kept = 0;
    bool ok = true;
    for (size_t i = 0; ok && i < first_piece; i++) {
        struct box box = open->boxes[i];
        bool is_cut = true;
        for (size_t k = 1; k < objectives; k++) {
            is_cut = is_cut && corner[k] < box.high[k];
        }
        if (!is_cut) {
            open->boxes[kept++] = box;
            continue;
        }
        for (size_t k = 1; ok && k < objectives; k++) {
            if (box.low[k] < corner[k]) {
                struct box below = box;
                below.high[k] = box.low[k] = corner[k];
                ok = append_joined(open, first_piece, below, objectives);
            }
        }
        box.high[0] = corner[0];
        ok = ok && append_joined(&improvement->region, first_done, box, objectives);
    }
    for (size_t i = first_piece; i < open->count; i++) {
        open->boxes[kept++] = open->boxes[i];
    }
    open->count = kept;
    return ok;
}

// Equal costs get edges of their own, with nothing between them.
static uint16_t edge_of(const struct front *front, size_t position, size_t objective) {
    double cost = front->members[position].costs[objective];
    size_t below = 0;
    for (size_t i = 0; i < front->count; i++) {
        double other = front->members[i].costs[objective];
        below += other < cost || (other == cost && i < position);
    }
    return (uint16_t)(1 + below);
}

// Leaves the edges as costs.
static bool cut_region(struct improvement *improvement, const struct front *front,
                       const struct frame *frame) {
    struct box all = {0};
    for (size_t k = 0; k < front->objectives; k++) {
        all.high[k] = (uint16_t)(front->count + 1);
        improvement->edges[k * improvement->edge_count + all.high[k]] = frame->reference[k];
    }
    struct box_list open = {0};
    bool ok = append(&open, all);
    for (size_t i = 0; ok && i < front->count; i++) {
        uint16_t corner[SPACE_MAX_OBJECTIVES] = {0};
        for (size_t k = 0; k < front->objectives; k++) {
            corner[k] = edge_of(front, i, k);
            improvement->edges[k * improvement->edge_count + corner[k]] =
                fmin(front->members[i].costs[k], frame->reference[k]);
        }
        ok = !costs_beat(front->members[i].costs, frame->reference, front->objectives) ||
             cut_by_member(improvement, &open, corner);
    }
    for (size_t i = 0; ok && i < open.count; i++) {
        ok = append(&improvement->region, open.boxes[i]);
    }
    free(open.boxes);
    return ok;
}

// A process predicts in compressed units. Between two edges they are taken to be proportional to
// the costs. Below the first, undoing the compression would make a long shot look huge.
static void compress_edges(struct improvement *improvement, size_t objective, double unit,
                           const struct objective_model *model) {
    double *edges = improvement->edges + objective * improvement->edge_count;
    double *slopes = improvement->slopes + objective * improvement->edge_count;
    double last_cost = model->floor;
    edges[0] = isfinite(last_cost) ? in_process_units(model, last_cost) : -INFINITY;
    for (size_t i = 1; i < improvement->edge_count; i++) {
        double cost = fmax(edges[i], model->floor);
        edges[i] = in_process_units(model, cost);
        double slope = model->gp ? model->gp->knee + fabs(cost - model->gp->origin) : 1;
        if (i > 1 && edges[i] > edges[i - 1]) {
            slope = (cost - last_cost) / (edges[i] - edges[i - 1]);
        }
        slopes[i] = slope / unit;
        last_cost = cost;
    }
}

bool improvement_prepare(struct improvement *improvement, const struct front *front,
                         const struct frame *frame, const struct objective_model *models) {
    improvement_free(improvement);
    improvement->objectives = front->objectives;
    improvement->edge_count = front->count + 2;
    size_t numbers = front->objectives * improvement->edge_count;
    if (!(improvement->edges = vector_new(3 * numbers))) {
        return false;
    }
    improvement->slopes = improvement->edges + numbers;
    improvement->covered = improvement->slopes + numbers;
    bool ok = cut_region(improvement, front, frame);
    for (size_t k = 0; ok && k < front->objectives; k++) {
        compress_edges(improvement, k, frame->units[k], &models[k]);
    }
    return ok;
}

// The mean amount by which the value falls below the edge.
static double expected_below(double edge, struct gp_prediction prediction) {
    double gap = edge - prediction.mean;
    if (prediction.deviation == 0 || isinf(gap)) {
        return gap > 0 ? gap : 0;
    }
    double z = gap / prediction.deviation;
    double heavy = z > 0 ? z + 1 : 1 / (1 - z);
    double normal = z > 0 ? z : 0;
    if (fabs(z) < NORMAL_REACH) {
        normal = z * erfc(-z / M_SQRT2) / 2 + exp(normal_log_density(z));
    }
    return prediction.deviation * (normal + HEAVY_TAIL * heavy);
}

static void find_covered(struct improvement *improvement, size_t objective, bool folds,
                         struct gp_prediction prediction) {
    const double *edges = improvement->edges + objective * improvement->edge_count;
    const double *slopes = improvement->slopes + objective * improvement->edge_count;
    double *covered = improvement->covered + objective * improvement->edge_count;
    double last = 0;
    for (size_t i = 0; i < improvement->edge_count; i++) {
        // A reading can miss its target on either side.
        double below = expected_below(edges[i], prediction) +
                       (folds ? expected_below(-edges[i], prediction) : 0);
        covered[i] = i == 0 ? 0 : covered[i - 1] + (below > last ? slopes[i] * (below - last) : 0);
        last = below;
    }
}

double improvement_expected(struct improvement *improvement, const struct objective_model *models,
                            const struct gp_prediction *predictions) {
    for (size_t k = 0; k < improvement->objectives; k++) {
        find_covered(improvement, k, models[k].gp && models[k].gp->folds, predictions[k]);
    }
    double sum = 0;
    for (size_t i = 0; i < improvement->region.count; i++) {
        const struct box *box = &improvement->region.boxes[i];
        const double *covered = improvement->covered;
        double volume = 1;
        for (size_t k = 0; k < improvement->objectives; k++, covered += improvement->edge_count) {
            volume *= covered[box->high[k]] - covered[box->low[k]];
        }
        sum += volume;
    }
    return fmax(sum, DBL_MIN);
}
