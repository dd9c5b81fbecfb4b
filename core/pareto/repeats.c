#include "core/pareto/repeats.h"

#include "core/space/features.h"

// Readings that are closer than this share of the front's span differ only by rounding.
#define SAME_READING 1e-4
// In sigma0: a probe whose setting is told as it was measured is off by up to this. A reading is
// taken to change by at most so many spans of the front per sigma0.
#define SAME_SETTING 0.05
#define STEEPEST_SLOPE 4
// Each takes a pass over the rows before it.
enum { MOST_REREAD = 1024 };

// The nearest row before it, if that is near enough, or else the history's count.
static size_t find_twin(const struct history_view *history, size_t row, double *distance) {
    size_t twin = history->count;
    *distance = SAME_SETTING;
    for (size_t i = 0; i < row; i++) {
        double gap = sqrt(features_squared_distance(history->space, history_view_row(history, i),
                                                    history_view_row(history, row)));
        twin = gap < *distance ? i : twin;
        *distance = fmin(*distance, gap);
    }
    return twin;
}

void repeats_note_row(struct repeats *repeats, const struct archive *archive, size_t row) {
    const struct history_view *history = archive->history;
    double distance = 0;
    size_t earlier = history->ids[row] == repeats->last_probe
                         ? find_twin(history, row, &distance)
                         : history_view_find(history, history_view_row(history, row), row);
    if (earlier == history->count || archive->front.count == 0) {
        repeats->has_any |= earlier < history->count;
        return;
    }
    struct frame frame = archive_frame(archive);
    for (size_t k = 0; k < history->space->objectives; k++) {
        double gap = history->objective_readings[k][row] - history->objective_readings[k][earlier];
        repeats->has_any |= !isnan(gap);
        repeats->disagree |=
            fabs(gap) > (SAME_READING + STEEPEST_SLOPE * distance) * frame.units[k];
    }
}

void repeats_reread(struct repeats *repeats, const struct archive *archive) {
    const struct history_view *history = archive->history;
    // What showed it may be gone from the history.
    if (history->total == history->count) {
        repeats->has_any = repeats->disagree = false;
    }
    for (size_t row = 0; row < history->count; row++) {
        if (row < MOST_REREAD || history->ids[row] == repeats->last_probe) {
            repeats_note_row(repeats, archive, row);
        }
    }
}

void repeats_fields(void *state, struct tagged *fields) {
    struct repeats *repeats = state;
    tagged_count(fields, 1, &repeats->probes);
    tagged_count(fields, 2, &repeats->last_probe);
    tagged_bool(fields, 3, &repeats->has_any);
    tagged_bool(fields, 4, &repeats->disagree);
}
