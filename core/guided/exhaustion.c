#include "core/guided/exhaustion.h"

#include "core/base/vector.h"
#include "core/space/distinct.h"
#include "core/space/features.h"

#include <math.h>
#include <stdlib.h>

enum {
    FINALISTS = 3,
    MOST_REPEATS = 10,
    // Each look at the history takes the square of its length, so a larger grid is never exhausted.
    LARGEST_GRID = 2000,
};

bool exhaustion_is_reached(const struct history_view *history, double *point, double *features) {
    const struct space *space = history->space;
    double size = space_is_discrete(space) ? grid_size(space) : INFINITY;
    if (!(size <= LARGEST_GRID) || history->count == 0 ||
        (!space->polytope && (double)history->count < size)) {
        return false;
    }
    features_to_point(space, history_view_row(history, 0), point);
    space_make_valid(space, point);
    for (size_t left = (size_t)size; left > 0; left--) {
        grid_advance(space, point);
        features_of_point(space, point, features);
        if (space_allows(space, point) &&
            history_view_find(history, features, history->count) == history->count) {
            return false;
        }
    }
    return true;
}

struct finalist {
    size_t row; // of its first result
    size_t results;
    double mean;
    bool results_differ;
};

// Of the setting whose latest result is in `row`. One failure or broken constraint rules it out.
static struct finalist gather(const struct history_view *history, size_t row) {
    struct finalist setting = {.row = row};
    for (size_t i = row; i < history->count;
         i = history_view_find(history, history_view_row(history, row), i)) {
        setting.mean += history_view_is_feasible(history, i) ? history->costs[i] : INFINITY;
        setting.row = i;
        setting.results++;
        setting.results_differ |= history->costs[i] != history->costs[row];
    }
    setting.mean /= (double)setting.results;
    return setting;
}

static bool is_latest_and_allowed(const struct history_view *history, size_t row, double *point) {
    const double *features = history_view_row(history, row);
    if (history_view_find(history, features, history->count) != row) {
        return false;
    }
    features_to_point(history->space, features, point);
    return space_allows(history->space, point);
}

// Best first. Returns how many there are.
static size_t find_finalists(const struct history_view *history, struct finalist *finalists) {
    double *point = vector_new(history->space->count);
    size_t count = 0;
    for (size_t row = 0; point && row < history->count; row++) {
        if (!is_latest_and_allowed(history, row, point)) {
            continue;
        }
        struct finalist setting = gather(history, row);
        for (size_t k = 0; k < count; k++) {
            // A tie must not turn on which was repeated last, or one of them would get every turn.
            if (setting.mean < finalists[k].mean ||
                (setting.mean == finalists[k].mean && setting.row < finalists[k].row)) {
                struct finalist worse = finalists[k];
                finalists[k] = setting;
                setting = worse;
            }
        }
        if (count < FINALISTS && isfinite(setting.mean)) {
            finalists[count++] = setting;
        }
    }
    free(point);
    return count;
}

const double *exhaustion_finalist(const struct history_view *history, uint64_t turn) {
    struct finalist finalists[FINALISTS];
    size_t count = find_finalists(history, finalists);
    return count ? history_view_row(history, finalists[turn % count].row) : NULL;
}

static bool has_only_failures(const struct history_view *history) {
    for (size_t i = 0; i < history->count; i++) {
        if (isfinite(history->costs[i])) {
            return false;
        }
    }
    return true;
}

bool exhaustion_is_settled(const struct history_view *history) {
    struct finalist finalists[FINALISTS];
    size_t count = find_finalists(history, finalists);
    for (size_t k = 0; k < count; k++) {
        if (finalists[k].results < (finalists[k].results_differ ? MOST_REPEATS : 2)) {
            return false;
        }
    }
    // With no finalist nothing is left to try, unless the evaluator is broken and may be mended.
    return count > 0 || !has_only_failures(history);
}
