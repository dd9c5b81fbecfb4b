#include "core/model/dataset.h"

#include "core/base/size.h"
#include "core/base/vector.h"
#include "core/space/features.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// Users report a broken evaluation as a huge value. A cost counts as such a penalty if it lies this
// many times further from the best than all those below it, and occurs twice...
#define PENALTY_JUMP 1e5
// ...or lies further from the best than any real measurement would.
#define CERTAIN_PENALTY 1e15
// Results say the same if they are within so many sigma0, and this share of the first ones' range.
#define SAME_SETTING 0.3
#define SAME_COST 1e-3
// Keeps the weight of a result at the very same setting finite.
#define LEAST_SQUARED_DISTANCE 1e-60

bool dataset_init(struct dataset *data, const struct history_view *history, size_t capacity) {
    *data = (struct dataset){.space = history->space,
                             .history = history,
                             .capacity = capacity,
                             .rows = calloc(capacity + 1, sizeof *data->rows),
                             .ceiling = SPACE_LARGEST,
                             .sorted = vector_new(capacity)};
    return data->rows && data->sorted;
}

void dataset_free(struct dataset *data) {
    free(data->rows);
    free(data->sorted);
}

// A jump alone is not enough: after a lucky step of the search, all earlier results lie far above.
static double find_ceiling(double *costs, size_t count) {
    vector_sort(costs, count);
    for (size_t k = 2; k < count && costs[k] <= SPACE_LARGEST; k++) {
        double below = costs[k - 1] - costs[0];
        double jump = costs[k] - costs[0];
        bool occurs_twice = k + 1 < count && costs[k + 1] == costs[k];
        if (below > 0 && jump > PENALTY_JUMP * below && (occurs_twice || jump > CERTAIN_PENALTY)) {
            return costs[k - 1];
        }
    }
    return SPACE_LARGEST;
}

static void set_ceiling(struct dataset *data) {
    for (size_t i = 0; i < data->count; i++) {
        data->sorted[i] = dataset_cost(data, i);
    }
    data->ceiling = find_ceiling(data->sorted, data->count);
}

void dataset_select_latest(struct dataset *data, uint64_t first_id) {
    const struct history_view *history = data->history;
    size_t first = data->capacity;
    for (size_t i = history->count; i-- > 0 && first > 0;) {
        if (history->ids[i] >= first_id) {
            data->rows[--first] = i;
        }
    }
    data->count = data->capacity - first;
    memmove(data->rows, data->rows + first, data->count * sizeof *data->rows);
    set_ceiling(data);
}

void dataset_select_rows(struct dataset *data, const size_t *rows, size_t count) {
    memmove(data->rows, rows, count * sizeof *rows);
    data->count = count;
    set_ceiling(data);
}

struct candidate {
    size_t row;
    double keys[2]; // the lower the better, by the first and then the second
};

static int by_keys(const void *left, const void *right) {
    const struct candidate *a = left;
    const struct candidate *b = right;
    for (size_t k = 0; k < 2; k++) {
        if (a->keys[k] != b->keys[k]) {
            return a->keys[k] < b->keys[k] ? -1 : 1;
        }
    }
    return (a->row > b->row) - (a->row < b->row);
}

static void sort_by_row(struct candidate *candidates, size_t count) {
    for (size_t i = 0; i < count; i++) {
        candidates[i] = (struct candidate){.row = candidates[i].row};
    }
    qsort(candidates, count, sizeof *candidates, by_keys);
}

// Keeps the first candidates, and fills up to `most` evenly from the others.
static void spread_the_rest(struct candidate *candidates, size_t count, size_t kept, size_t most) {
    sort_by_row(candidates + kept, count - kept);
    for (size_t i = 0; kept + i < most; i++) {
        size_t from = kept + i * (count - kept) / (most - kept);
        candidates[kept + i] = candidates[size_min(from, count - 1)];
    }
    sort_by_row(candidates, most);
}

// Frees the candidates.
static void take_candidates(struct dataset *data, struct candidate *candidates, size_t count) {
    for (data->count = 0; data->count < count; data->count++) {
        data->rows[data->count] = candidates[data->count].row;
    }
    free(candidates);
    set_ceiling(data);
}

// Moves those that are chosen to the front.
static void choose_telling(const struct history_view *history, struct candidate *candidates,
                           size_t count, size_t most) {
    size_t third = most / 3;
    qsort(candidates, count, sizeof *candidates, by_keys);
    for (size_t i = third; i < count; i++) {
        candidates[i].keys[0] =
            features_squared_distance(history->space, history_view_row(history, candidates[i].row),
                                      history_view_row(history, candidates[0].row));
    }
    qsort(candidates + third, count - third, sizeof *candidates, by_keys);
    spread_the_rest(candidates, count, 2 * third, most);
}

// How many of its measured constraints a result breaks. A failure comes after all others.
static double breaches(const struct history_view *history, size_t row) {
    double count = 0;
    for (size_t k = 0; k < history->space->limits; k++) {
        count += history_view_constraints(history, row)[k] > 0;
    }
    return isinf(history->costs[row]) ? INFINITY : count;
}

bool dataset_select_telling(struct dataset *data, uint64_t first_id, size_t most) {
    const struct history_view *history = data->history;
    struct candidate *candidates = malloc((history->count + 1) * sizeof *candidates);
    data->count = 0;
    if (!candidates) {
        return false;
    }
    size_t count = 0;
    for (size_t i = 0; i < history->count; i++) {
        if (history->ids[i] >= first_id) {
            candidates[count++] = (struct candidate){i, {breaches(history, i), history->costs[i]}};
        }
    }
    if (count > most) {
        choose_telling(history, candidates, count, most);
    }
    take_candidates(data, candidates, size_min(count, most));
    return true;
}

// Keeps the first candidates, and fills up to `most` with the one that is furthest from the first
// and from all picks before it.
static void pick_furthest(const struct history_view *history, struct candidate *candidates,
                          size_t count, size_t kept, size_t most) {
    for (size_t i = kept; i < count; i++) {
        candidates[i].keys[0] = INFINITY;
    }
    for (size_t picked = kept; picked < most; picked++) {
        const double *last =
            history_view_row(history, candidates[picked == kept ? 0 : picked - 1].row);
        size_t furthest = picked;
        for (size_t i = picked; i < count; i++) {
            double *gap = &candidates[i].keys[0];
            *gap =
                fmin(*gap, features_squared_distance(
                               history->space, history_view_row(history, candidates[i].row), last));
            furthest = *gap > candidates[furthest].keys[0] ? i : furthest;
        }
        struct candidate pick = candidates[furthest];
        candidates[furthest] = candidates[picked];
        candidates[picked] = pick;
    }
    sort_by_row(candidates, most);
}

// Whether two of the candidates have all but the same setting and cost as a row.
static bool is_redundant(const struct history_view *history, const struct candidate *candidates,
                         size_t count, size_t row, double same_cost) {
    size_t alike = 0;
    for (size_t k = count; k-- > 0 && alike < 2;) {
        size_t other = candidates[k].row;
        alike += fabs(history->costs[other] - history->costs[row]) <= same_cost &&
                 features_squared_distance(history->space, history_view_row(history, other),
                                           history_view_row(history, row)) <=
                     SAME_SETTING * SAME_SETTING;
    }
    return alike == 2;
}

bool dataset_select_spread(struct dataset *data, size_t central_row) {
    const struct history_view *history = data->history;
    struct candidate *candidates = malloc((history->count + 1) * sizeof *candidates);
    if (!candidates) {
        return false;
    }
    double same_cost = SAME_COST * history_view_first_range(history);
    size_t count = 0;
    for (size_t i = 0; i < history->count; i++) {
        if (i == central_row || !is_redundant(history, candidates, count, i, same_cost)) {
            double squared = features_squared_distance(history->space, history_view_row(history, i),
                                                       history_view_row(history, central_row));
            candidates[count++] = (struct candidate){i, {squared}};
        }
    }
    if (count > data->capacity) {
        qsort(candidates, count, sizeof *candidates, by_keys);
        pick_furthest(history, candidates, count, data->capacity / 3, data->capacity);
    }
    take_candidates(data, candidates, size_min(count, data->capacity));
    return true;
}

bool dataset_select_scattered(struct dataset *data, size_t most) {
    const struct history_view *history = data->history;
    size_t count = history->count;
    struct candidate *candidates = malloc((count + 1) * sizeof *candidates);
    if (!candidates) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        candidates[i] = (struct candidate){.row = count - 1 - i};
    }
    most = size_min(most, count);
    pick_furthest(history, candidates, count, 1, most);
    take_candidates(data, candidates, most);
    return true;
}

void dataset_drop(struct dataset *data, uint64_t id) {
    size_t kept = 0;
    for (size_t i = 0; i < data->count; i++) {
        data->rows[kept] = data->rows[i];
        kept += dataset_id(data, i) != id;
    }
    data->count = kept;
}

size_t dataset_count_usable(const struct dataset *data) {
    size_t count = 0;
    for (size_t i = 0; i < data->count; i++) {
        count += dataset_is_usable(data, i);
    }
    return count;
}

// By hypot, since the squares of costs may overflow or vanish.
double dataset_spread(const struct dataset *data, size_t count) {
    double taken = 0;
    double mean = 0;
    double root = 0;
    for (size_t i = data->count > count ? data->count - count : 0; i < data->count; i++) {
        if (dataset_is_usable(data, i)) {
            double gap = dataset_cost(data, i) - mean;
            mean += gap / ++taken;
            root = hypot(root, gap * sqrt((taken - 1) / taken));
        }
    }
    return taken > 1 ? root / sqrt(taken - 1) : 0;
}

size_t dataset_best(const struct dataset *data, size_t count) {
    size_t best = data->count - 1;
    for (size_t i = data->count > count ? data->count - count : 0; i < data->count; i++) {
        best = dataset_cost(data, i) < dataset_cost(data, best) ? i : best;
    }
    return best;
}

// A vote, weighted by the inverse sixth power of the distance so that the nearest few decide.
bool dataset_expects_failure(const struct dataset *data, const double *features) {
    size_t first_failure = 0;
    while (first_failure < data->count && dataset_is_usable(data, first_failure)) {
        first_failure++;
    }
    double balance = 0;
    for (size_t i = 0; first_failure < data->count && i < data->count; i++) {
        double squared = features_squared_distance(data->space, dataset_row(data, i), features) +
                         LEAST_SQUARED_DISTANCE;
        balance += (dataset_is_usable(data, i) ? -1 : 1) / (squared * squared * squared);
    }
    return balance > 0;
}

double rank_correlation(const double *a, const double *b, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < i; j++) {
            sum += ((a[i] > a[j]) - (a[i] < a[j])) * ((b[i] > b[j]) - (b[i] < b[j]));
        }
    }
    return count > 1 ? 2 * sum / (double)(count * (count - 1)) : 0;
}
