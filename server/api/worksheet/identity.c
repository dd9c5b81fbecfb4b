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
};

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

// A row without an id is known by its setting, its result, and how many like it came before.
static bool find_origin(const struct reading *reading, const struct told_result *result,
                        uint64_t *origin) {
    struct buffer content = {0};
    for (size_t i = 0; i < reading->sheet.space->count; i++) {
        pack_kept_digits(&content, result->point[i]);
    }
    pack_kept_digits(&content, result->status == TRIAL_COMPLETED ? result->value : INFINITY);
    for (size_t i = 0; result->status == TRIAL_COMPLETED && i < reading->sheet.space->measured;
         i++) {
        pack_kept_digits(&content, result->readings[i]);
    }
    uint64_t hash = XXH3_64bits(content.data, content.size);
    uint64_t occurrence = content.failed ? 0 : tally(reading, 'r', hash, true);
    buffer_free(&content);
    *origin = XXH3_64bits_withSeed("", 0, hash + occurrence) | 1;
    return occurrence || FAIL_NO_MEMORY(reading->sheet.fault);
}

bool identity_find(struct reading *reading, struct row *row) {
    struct fault *fault = reading->sheet.fault;
    struct told_result *result = &row->result;
    uint64_t origin;
    if (!find_origin(reading, result, &origin) ||
        !entry_read_origin(reading->entry, origin, &result->id, fault)) {
        return false;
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
