// Which results not to believe: excellent ones in a poor region, and poor ones in the best.
//
// A result that contradicts the rest is *doubted*, and a twin of its setting is handed out. If that
// does far worse than an excellent one, the result is *refuted*. This follows from the history
// alone, so it outlasts restarts, and ends with a correction. The record is never touched.
#pragma once

#include "core/model/dataset.h"
#include "core/model/gp.h"
#include "core/model/quadratic.h"

enum { DOUBT_MOST_REFUTED = 4 };

struct doubts {
    // These two are saved. All are ids of trials, or 0.
    uint64_t doubted;  // one at a time
    uint64_t reviewed; // the latest best that doubts_review_best has looked at
    uint64_t refuted[DOUBT_MOST_REFUTED];
};

// After any change of the history.
void doubts_find_refuted(struct doubts *doubts, const struct history_view *history);
void doubts_drop_refuted(const struct doubts *doubts, struct dataset *data);
bool doubts_include(const struct doubts *doubts, uint64_t id);
// The row of the doubted result if its twin has yet to tell, or else the history's count.
size_t doubts_open_row(const struct doubts *doubts, const struct history_view *history);

// The same for a best result that leads the second by more than all the others differ. A few
// results cannot say if that is a find or a slip, so it is believed, but checked.
size_t doubt_find_outstanding(const struct history_view *history);

// Without a process: doubts a new best result if the nearest other one, or the quadratic from
// before it, promises far less.
void doubts_review_best(struct doubts *doubts, const struct history_view *history,
                        const struct quadratic *quadratic);

// The worse of a result's own cost and its best twin's.
double doubt_checked_cost(const struct history_view *history, size_t row);

// Whether a result is feasible, and among the best of those.
bool doubt_is_excellent(const struct history_view *history, size_t row);
// Whether it is far worse than the nearest other result, which is good and is believed.
bool doubt_is_letdown(const struct doubts *doubts, const struct history_view *history, size_t row);
// Whether the process of the other results, which are `data`, promises something quite different.
bool doubt_contradicts_process(struct gp *others, const struct dataset *data, size_t row);
