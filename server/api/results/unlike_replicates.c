#include "server/api/results/unlike_replicates.h"

#include "server/sessions/reads.h"

#include <jansson.h>
#include <math.h>

enum { TRIALS_READ = 24, FEWEST_RESULTS = 8 };

// The range of each place in the lists.
struct places {
    size_t results;
    size_t count;
    double low[SPACE_MAX_OBJECTIVES];
    double high[SPACE_MAX_OBJECTIVES];
};

static bool add_list(struct places *places, const json_t *list) {
    size_t count = json_array_size(list);
    if (count < 2 || count > SPACE_MAX_OBJECTIVES || (places->results && count != places->count)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        const json_t *entry = json_array_get(list, i);
        double value = json_is_number(entry) ? json_number_value(entry) : NAN;
        places->low[i] = places->results ? fmin(places->low[i], value) : value;
        places->high[i] = places->results ? fmax(places->high[i], value) : value;
    }
    places->count = count;
    places->results++;
    return true;
}

// Ends the read at a result that does not fit the pattern.
static bool add_trial(void *places, const struct trial_record *record, struct fault *fault) {
    if (record->trial->status != TRIAL_COMPLETED) {
        return true;
    }
    const char *text = record->remarks.replicates;
    json_t *list = text ? json_loads(text, JSON_DECODE_INT_AS_REAL, NULL) : NULL;
    bool fits = add_list(places, list);
    json_decref(list);
    return fits || FAIL(fault, FAULT_NOT_FOUND, "no_result", "It has no such list.");
}

// Replicates overlap from trial to trial. If they are sorted or drift, they may not; but then the
// gap is small beside their scatter, or beside their size.
static bool lies_far_below(const struct places *places, size_t i, size_t j) {
    double gap = places->low[j] - places->high[i];
    double scatter = fmin(places->high[i] - places->low[i], places->high[j] - places->low[j]);
    return gap > 2 * scatter && gap > fmax(fabs(places->low[j]), fabs(places->high[i])) / 2;
}

bool unlike_replicates_found(struct entry *entry, const struct session_status *status) {
    if (status->trials[TRIAL_COMPLETED] < FEWEST_RESULTS) {
        return false;
    }
    // Pending trials are mostly the newest, so the latest results lie just before them.
    uint64_t ended = 0;
    for (size_t i = 0; i < TRIAL_STATUS_COUNT; i++) {
        ended += i == TRIAL_PENDING ? 0 : status->trials[i];
    }
    struct trial_filter filter = trial_filter_after(ended > TRIALS_READ ? ended - TRIALS_READ : 0);
    filter.limit = TRIALS_READ;
    struct places places = {0};
    struct fault ignored; // a warning is not worth failing the status
    if (!entry_read_trials(entry, &filter, add_trial, &places, &ignored) ||
        places.results < FEWEST_RESULTS) {
        return false;
    }
    for (size_t pair = 0; pair < places.count * places.count; pair++) {
        if (lies_far_below(&places, pair / places.count, pair % places.count)) {
            return true;
        }
    }
    return false;
}
