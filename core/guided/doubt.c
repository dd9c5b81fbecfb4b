#include "core/guided/doubt.h"

#include "core/guided/twin.h"
#include "core/space/features.h"

#include <math.h>

// Values differ enough to matter to a user if by this share of the range of the first ones.
#define TELLING_SHARE 0.08
// A result is doubted if it lies so many deviations from what the process of the others predicts.
#define DOUBTED_DEVIATIONS 2.5
// A poor one must lie further: real responses have more cliffs than spikes. It must also fall short
// of its nearest neighbour by this share of the range of the first results.
#define DOUBTED_DEVIATIONS_IF_POOR 4.5
#define LETDOWN_SHARE 0.3
enum {
    // Only a result among the best one in so many can mislead the search.
    RESULTS_PER_EXCELLENT = 4,
    // A prediction outside the best one in so many is mediocre.
    RESULTS_PER_GOOD = 3,
    // Among fewer results one often stands out by chance, and among more the process can judge it.
    FEWEST_TO_STAND_OUT = 8,
    MOST_TO_STAND_OUT = 64,
};

static double telling_gap(const struct history_view *history) {
    return TELLING_SHARE * history_view_first_range(history);
}

double doubt_checked_cost(const struct history_view *history, size_t row) {
    double twin = twin_least_cost(history, row, telling_gap(history));
    // A twin that failed says nothing of the value.
    return isfinite(twin) ? fmax(twin, history->costs[row]) : history->costs[row];
}

// Of the feasible results that are worse than `floor`.
static size_t best_row_above(const struct history_view *history, double floor) {
    size_t best = history->count;
    double least = INFINITY;
    for (size_t i = 0; i < history->count; i++) {
        double cost = history->costs[i];
        if (cost < least && cost > floor && history_view_is_feasible(history, i)) {
            least = cost;
            best = i;
        }
    }
    return best;
}

// From the best result down to the first that stands.
void doubts_find_refuted(struct doubts *doubts, const struct history_view *history) {
    *doubts = (struct doubts){.doubted = doubts->doubted, .reviewed = doubts->reviewed};
    double floor = -INFINITY;
    for (size_t k = 0; k < DOUBT_MOST_REFUTED; k++) {
        size_t row = best_row_above(history, floor);
        if (row == history->count ||
            doubt_checked_cost(history, row) <= history->costs[row] + telling_gap(history)) {
            return;
        }
        floor = history->costs[row];
        doubts->refuted[k] = history->ids[row];
    }
}

void doubts_drop_refuted(const struct doubts *doubts, struct dataset *data) {
    for (size_t k = 0; k < DOUBT_MOST_REFUTED && doubts->refuted[k]; k++) {
        dataset_drop(data, doubts->refuted[k]);
    }
}

bool doubts_include(const struct doubts *doubts, uint64_t id) {
    for (size_t k = 0; k < DOUBT_MOST_REFUTED; k++) {
        if (doubts->refuted[k] == id) {
            return true;
        }
    }
    return doubts->doubted == id;
}

size_t doubts_open_row(const struct doubts *doubts, const struct history_view *history) {
    size_t row = doubts->doubted ? history_view_find_id(history, doubts->doubted) : history->count;
    return row < history->count && isnan(twin_least_cost(history, row, telling_gap(history)))
               ? row
               : history->count;
}

size_t doubt_find_outstanding(const struct history_view *history) {
    size_t none = history->count;
    if (history->count < FEWEST_TO_STAND_OUT || history->count > MOST_TO_STAND_OUT ||
        !twin_can_check(history->space)) {
        return none;
    }
    size_t best = best_row_above(history, -INFINITY);
    size_t second = best < none ? best_row_above(history, history->costs[best]) : none;
    if (second == none) {
        return none;
    }
    double others_range = 0;
    for (size_t i = 0; i < history->count; i++) {
        double gap = history->costs[i] - history->costs[second];
        others_range = isfinite(gap) ? fmax(others_range, gap) : others_range;
    }
    return others_range > 0 && history->costs[second] - history->costs[best] > others_range &&
                   isnan(twin_least_cost(history, best, telling_gap(history)))
               ? best
               : none;
}

bool doubt_is_excellent(const struct history_view *history, size_t row) {
    size_t better = 0;
    for (size_t i = 0; i < history->count; i++) {
        better += history->costs[i] < history->costs[row] && history_view_is_feasible(history, i);
    }
    return history_view_is_feasible(history, row) &&
           better <= history->count / RESULTS_PER_EXCELLENT;
}

// A good search often finds more than it expected. A slip of the pen looks different: the result
// is excellent where the others promise a mediocre one, or the other way round.
bool doubt_contradicts_process(struct gp *others, const struct dataset *data, size_t row) {
    const struct history_view *history = data->history;
    struct gp_prediction expected = gp_predict(others, history_view_row(history, row), false);
    size_t feasible = 0;
    size_t better = 0;
    for (size_t a = 0; a < others->count; a++) {
        if (history_view_is_feasible(history, data->rows[others->sources[a]])) {
            feasible++;
            better += gp_fold(others, others->targets[a]) < expected.mean;
        }
    }
    double deviation = hypot(expected.deviation, sqrt(others->noise * others->variance));
    double gain = (expected.mean - gp_compress(others, history->costs[row])) / deviation;
    return better > feasible / RESULTS_PER_GOOD
               ? gain > DOUBTED_DEVIATIONS
               : -gain > DOUBTED_DEVIATIONS_IF_POOR &&
                     doubt_is_letdown(&(struct doubts){0}, history, row);
}

static size_t nearest_other(const struct history_view *history, size_t row) {
    size_t nearest = row;
    double least = INFINITY;
    for (size_t i = 0; i < history->count; i++) {
        double squared = features_squared_distance(history->space, history_view_row(history, i),
                                                   history_view_row(history, row));
        if (squared < least && i != row && isfinite(history->costs[i])) {
            least = squared;
            nearest = i;
        }
    }
    return nearest;
}

bool doubt_is_letdown(const struct doubts *doubts, const struct history_view *history, size_t row) {
    size_t nearest = nearest_other(history, row);
    size_t better = 0;
    for (size_t i = 0; i < history->count; i++) {
        better += history->costs[i] < history->costs[nearest];
    }
    return isfinite(history->costs[row]) && better <= history->count / 2 &&
           !doubts_include(doubts, history->ids[nearest]) &&
           history->costs[row] - history->costs[nearest] >
               LETDOWN_SHARE * history_view_first_range(history);
}

static bool contradicts_neighbours(const struct history_view *history,
                                   const struct quadratic *quadratic, size_t row) {
    size_t second = best_row_above(history, history->costs[row]);
    if (second == history->count) {
        return false;
    }
    double poor = history->costs[second] + telling_gap(history);
    const double *features = history_view_row(history, row);
    size_t nearest = nearest_other(history, row);
    return history->costs[nearest] > poor ||
           !features_share_choices(history->space, history_view_row(history, nearest), features) ||
           (quadratic->is_fitted && quadratic_predict(quadratic, features) > poor);
}

void doubts_review_best(struct doubts *doubts, const struct history_view *history,
                        const struct quadratic *quadratic) {
    if (!twin_can_check(history->space) || doubts_open_row(doubts, history) < history->count) {
        return;
    }
    doubts->doubted = 0;
    size_t best = best_row_above(history, -INFINITY);
    while (best < history->count && doubts_include(doubts, history->ids[best])) {
        best = best_row_above(history, history->costs[best]);
    }
    if (best == history->count || history->ids[best] == doubts->reviewed) {
        return;
    }
    doubts->reviewed = history->ids[best];
    if (isnan(twin_least_cost(history, best, telling_gap(history))) &&
        contradicts_neighbours(history, quadratic, best)) {
        doubts->doubted = history->ids[best];
    }
}
