#include "core/base/pack.h"
#include "core/base/vector.h"
#include "server/api/worksheet/reading.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <xxhash.h>

enum {
    // Past this, a row is compared only with the trial after the one that was matched last.
    MOST_COMPARISONS = 50000000,
    SPREADSHEET_DIGITS = 15,
    MOST_FORERUNNERS = 20, // equal rows among which one that was filled in further is looked for
};

// The kinds are 't' for a pending trial that has a row, 'f' for a trial whose row was filled in
// further, and 'r' for a row's hash.
// How often a key has been added, after adding it if `add`. 0 if there is no memory for that.
static uint64_t tally(const struct reading *reading, char kind, uint64_t number, bool add) {
    char key[32];
    snprintf(key, sizeof key, "%c%" PRIx64, kind, number);
    json_int_t count = json_integer_value(json_object_get(reading->seen, key)) + add;
    return !add || json_object_set_new(reading->seen, key, json_integer(count)) == 0
               ? (uint64_t)count
               : 0;
}

bool identity_reserve(struct reading *reading, uint64_t id) {
    return tally(reading, 't', id, true) || FAIL_NO_MEMORY(reading->sheet.fault);
}

static bool is_match(struct reading *reading, const struct trial *trial, const double *point,
                     const double *leeway) {
    size_t count = reading->sheet.space->count;
    size_t i = 0;
    while (trial && i < count && fabs(point[i] - trial->point[i]) <= leeway[i]) {
        i++;
    }
    // A look at the tally costs as much as many numbers.
    reading->comparisons += 1 + i + (i == count ? 50 : 0);
    return trial && i == count && !tally(reading, 't', trial->id, false);
}

// The sheet may be our own, less its ids.
static bool match_pending(struct reading *reading, struct told_result *result) {
    const struct trial_list *pending = session_pending(reading->session);
    double *leeway = vector_new(reading->sheet.space->count);
    if (!leeway) {
        return FAIL_NO_MEMORY(reading->sheet.fault);
    }
    leeway_measure(&reading->sheet, result->point, pending->used, leeway);
    for (size_t i = 0;
         i < pending->used && !result->id && (i == 0 || reading->comparisons < MOST_COMPARISONS);
         i++) {
        size_t slot = (reading->next_slot + i) % pending->used;
        if (is_match(reading, pending->slots[slot].trial, result->point, leeway)) {
            result->id = pending->slots[slot].trial->id;
            result->point = NULL;
            reading->next_slot = slot + 1;
        }
    }
    free(leeway);
    result->unasked = !result->id;
    return result->unasked || identity_reserve(reading, result->id);
}

// To as many digits as last through a spreadsheet.
static void pack_kept_digits(struct buffer *content, double number) {
    char text[32];
    snprintf(text, sizeof text, "%.*e", SPREADSHEET_DIGITS - 1, number);
    pack_double(content, strtod(text, NULL));
}

// A set of objectives has a bit for each.
static unsigned objectives_with_reading(const struct space *space,
                                        const struct told_result *result) {
    unsigned set = 0;
    for (size_t k = 0; result->status == TRIAL_COMPLETED && k < space->objectives; k++) {
        set |= isnan(result->readings[space->measured + k]) ? 0 : 1U << k;
    }
    return set;
}

// Of the result as it would be with only this set of its objectives. With none it is a failure.
// `content` has the setting, and is left so.
static uint64_t hash_row(const struct space *space, struct buffer *content,
                         const struct told_result *result, unsigned set) {
    size_t setting_size = content->size;
    bool is_completed = space->objectives > 0 ? set != 0 : result->status == TRIAL_COMPLETED;
    if (!is_completed || space->objectives == 0) {
        pack_kept_digits(content, is_completed ? result->value : INFINITY);
    }
    for (size_t i = 0; is_completed && i < space_reading_count(space); i++) {
        bool is_in = i < space->measured || (set >> (i - space->measured) & 1);
        pack_kept_digits(content, is_in ? result->readings[i] : INFINITY);
    }
    uint64_t hash = XXH3_64bits(content->data, content->size);
    content->size = setting_size;
    return hash;
}

// A row without an id is known by its setting, its result, and how many like it came before.
static uint64_t origin_of(uint64_t hash, uint64_t occurrence) {
    return XXH3_64bits_withSeed("", 0, hash + occurrence) | 1;
}

// The id is 0 if the row is new. It passes over the trials of rows that were filled in further.
static bool find_origin(const struct reading *reading, uint64_t hash, uint64_t *origin,
                        uint64_t *id) {
    struct fault *fault = reading->sheet.fault;
    do {
        uint64_t occurrence = tally(reading, 'r', hash, true);
        *origin = origin_of(hash, occurrence);
        if (!(occurrence || FAIL_NO_MEMORY(fault)) ||
            !entry_read_origin(reading->entry, *origin, id, fault)) {
            return false;
        }
    } while (*id && tally(reading, 'f', *id, false));
    return true;
}

// How a trial's readings compare with a row's, from the least likely to be the row's trial.
enum fit {
    FIT_NONE,
    FIT_CROSSED, // each has one that the other lacks: the trial may have got it from elsewhere
    FIT_AHEAD,   // only the trial has
    FIT_BEHIND,  // only the row has
    FIT_EXACT
};

// The search for a trial that came from a row with only a set of this row's readings.
struct forerunner {
    const struct reading *reading;
    const double *values; // the row's
    unsigned set;
    uint64_t id; // of the best so far, or 0
    enum fit fit;
};

static enum fit judge_fit(const struct forerunner *forerunner, const struct trial *trial,
                          const json_t *corrections) {
    const struct spec *spec = forerunner->reading->sheet.columns.spec;
    bool is_ahead = false;
    bool is_behind = false;
    for (size_t k = 0; k < spec->space.objectives; k++) {
        double value = forerunner->values[k];
        bool is_recorded = !isnan(recorded_value(&spec->space, trial, k));
        bool is_new = !isnan(value) && !(forerunner->set >> k & 1) &&
                      !superseded_knows(spec, trial, corrections, k, value);
        if (is_new && is_recorded) {
            return FIT_NONE;
        }
        is_ahead |= is_recorded && isnan(value);
        is_behind |= is_new;
    }
    if (is_ahead && is_behind) {
        return forerunner->set ? FIT_CROSSED : FIT_NONE;
    }
    if (is_ahead || is_behind) {
        return is_ahead ? FIT_AHEAD : FIT_BEHIND;
    }
    return FIT_EXACT;
}

static bool try_forerunner(void *argument, const struct trial_record *record, struct fault *fault) {
    struct forerunner *forerunner = argument;
    json_t *corrections = NULL;
    bool ok = recorded_parse(record->remarks.corrections, &corrections, fault);
    enum fit fit = judge_fit(forerunner, record->trial, corrections);
    if (fit > forerunner->fit) {
        forerunner->fit = fit;
        forerunner->id = record->trial->id;
    }
    json_decref(corrections);
    return ok;
}

// Looks among the trials with this hash that no row above has taken.
static bool find_forerunner(struct forerunner *forerunner, uint64_t hash) {
    const struct reading *reading = forerunner->reading;
    struct fault *fault = reading->sheet.fault;
    uint64_t passed = tally(reading, 'r', hash, false);
    uint64_t id = 1;
    for (uint64_t at = passed + 1;
         id && forerunner->fit < FIT_EXACT && at <= passed + MOST_FORERUNNERS; at++) {
        if (!entry_read_origin(reading->entry, origin_of(hash, at), &id, fault)) {
            return false;
        }
        struct trial_filter filter = trial_filter_at(id);
        bool is_taken = tally(reading, 'f', id, false);
        if (id && !is_taken &&
            !entry_read_trials(reading->entry, &filter, try_forerunner, forerunner, fault)) {
            return false;
        }
        // The next such row can then start behind this one.
        if (is_taken && at == passed + 1 && !(passed = tally(reading, 'r', hash, true))) {
            return FAIL_NO_MEMORY(fault);
        }
    }
    return true;
}

// What the row lacks is as recorded.
static bool take_forerunner(const struct reading *reading, struct row *row, uint64_t id) {
    const struct space *space = reading->sheet.space;
    double *values = outcome_values(space, &row->result);
    if (!(row->trial = session_copy_trial(reading->session, id, reading->sheet.fault))) {
        return false;
    }
    for (size_t k = 0; k < space->objectives; k++) {
        values[k] = isnan(values[k]) ? recorded_value(space, row->trial, k) : values[k];
    }
    row->result.id = id;
    row->result.point = NULL;
    return tally(reading, 'f', id, true) || FAIL_NO_MEMORY(reading->sheet.fault);
}

// The row may have come before, when some of its readings were still missing. Of those that fit
// equally well, the fullest goes first.
static bool find_earlier_row(const struct reading *reading, struct row *row,
                             struct buffer *setting) {
    const struct space *space = reading->sheet.space;
    struct forerunner found = {.reading = reading, .values = outcome_values(space, &row->result)};
    unsigned all = objectives_with_reading(space, &row->result);
    int fewest = row->has_failed_reading ? 0 : 1;
    for (int size = __builtin_popcount(all) - 1; size >= fewest; size--) {
        for (found.set = 0; found.set < all && found.fit < FIT_EXACT; found.set++) {
            if ((found.set & ~all) == 0 && __builtin_popcount(found.set) == size &&
                !find_forerunner(&found, hash_row(space, setting, &row->result, found.set))) {
                return false;
            }
        }
    }
    return !found.id || take_forerunner(reading, row, found.id);
}

static bool identify(struct reading *reading, struct row *row, struct buffer *setting) {
    const struct space *space = reading->sheet.space;
    struct fault *fault = reading->sheet.fault;
    struct told_result *result = &row->result;
    uint64_t hash = hash_row(space, setting, result, objectives_with_reading(space, result));
    uint64_t origin;
    if (!find_origin(reading, hash, &origin, &result->id) ||
        !(result->id || find_earlier_row(reading, row, setting)) ||
        !(!setting->failed || FAIL_NO_MEMORY(fault))) {
        return false;
    }
    if (row->trial) {
        return true;
    }
    if (!result->id) {
        row->extra.remarks.origin = origin;
        return match_pending(reading, result);
    }
    // Whatever became of it since, a correction included, this row brings nothing new.
    if (!(row->trial = session_copy_trial(reading->session, result->id, fault))) {
        return false;
    }
    result->point = NULL;
    recorded_take_result(reading, row);
    return true;
}

bool identity_find(struct reading *reading, struct row *row) {
    struct buffer setting = {0};
    for (size_t i = 0; i < reading->sheet.space->count; i++) {
        pack_kept_digits(&setting, row->result.point[i]);
    }
    bool ok = identify(reading, row, &setting);
    buffer_free(&setting);
    return ok;
}
