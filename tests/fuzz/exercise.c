#include "tests/fuzz/exercise.h"

#include "core/base/vector.h"
#include "core/session/front.h"
#include "core/session/recovery.h"
#include "server/support/blas.h"

#include <math.h>
#include <stdlib.h>

enum { ROUNDS = 3, TRIALS_PER_ROUND = 4, MEMORY_LIMIT = 64 << 20 };

static bool record(void *context, const struct event *event, struct fault *fault) {
    (void)context;
    (void)event;
    (void)fault;
    return true;
}

// What the exercise under way has told, by rising id. A front is read from the record.
static struct {
    const struct space *space;
    struct trial *trials[ROUNDS * TRIALS_PER_ROUND];
    size_t count;
} told;

static bool fetch(void *past, struct trial *trial, bool as_asked, struct fault *fault) {
    for (size_t i = 0; i < told.count; i++) {
        if (told.trials[i]->id == trial->id) {
            trial_copy(trial, told.trials[i], told.space);
            return true;
        }
    }
    const struct driver *driver = past;
    return driver->session ? driver_journal(past).fetch(past, trial, as_asked, fault)
                           : FAIL_DAMAGED(fault, "There is no such trial.");
}

static bool scan(void *past, uint64_t after, trial_reader *visit, void *reader,
                 struct fault *fault) {
    const struct driver *driver = past;
    uint64_t last = driver->session ? driver_last_id(driver) : 0;
    bool ok = true;
    for (uint64_t id = 1; ok && id <= last && (told.count == 0 || id < told.trials[0]->id); id++) {
        ok = id <= after || visit(reader, driver_trial(driver, id), fault);
    }
    for (size_t i = 0; ok && i < told.count; i++) {
        ok = told.trials[i]->id <= after || visit(reader, told.trials[i], fault);
    }
    return ok;
}

struct journal exercise_journal(struct driver *past) {
    static struct driver no_past;
    blas_prepare();
    struct journal journal = driver_journal(past ? past : &no_past);
    journal.record = record;
    journal.fetch = fetch;
    journal.scan = scan;
    return journal;
}

static void report_front(struct session *session) {
    struct fault fault;
    struct front_listing listing;
    REQUIRE(session_list_front(session, &listing, &fault), fault.detail);
    REQUIRE(listing.hypervolume >= 0, "the hypervolume");
    REQUIRE(session_front_progress(session, &fault), fault.detail);
}

static void report(struct session *session) {
    const struct space *space = &session_spec(session)->space;
    struct notice notices[SESSION_MAX_NOTICES];
    session_stop_notices(session, notices);
    session_warnings(session, notices);
    struct method_report summary;
    session_report(session, &summary);
    double *point = vector_new(space->count);
    REQUIRE(point, "no memory");
    struct fault fault;
    REQUIRE(session_recommend(session, point, &fault), fault.detail);
    // The API would use a category as an index.
    REQUIRE(space_can_hold(space, point), "the recommended point");
    free(point);
    if (space->objectives > 0) {
        report_front(session);
    }
}

void exercise_spread_value(const struct space *space, struct told_result *result) {
    for (size_t k = 0; k < space->objectives; k++) {
        double distance = result->value - (double)k;
        bool is_missing = k == 1 && result->id % 7 == 0;
        result->readings[space->measured + k] = is_missing ? NAN : distance * distance;
    }
    result->value = space->objectives > 0 ? NAN : result->value;
}

static bool tell_oldest(struct session *session, double value, struct fault *fault) {
    const struct trial_list *pending = session_pending(session);
    const struct trial_slot *slot = pending->slots;
    while (!slot->trial) {
        slot++;
    }
    const struct space *space = &session_spec(session)->space;
    REQUIRE(space_can_hold(space, slot->trial->point), "a point that was handed out");
    struct told_result result = {.id = slot->trial->id, .status = TRIAL_COMPLETED, .value = value};
    if (space_reading_count(space) > 0) {
        result.readings = vector_new(space_reading_count(space));
        REQUIRE(result.readings, "no memory");
        result.readings[0] = value - 2;
        exercise_spread_value(space, &result);
    }
    struct trial *kept = trial_clone(slot->trial, space);
    REQUIRE(kept, "no memory");
    trial_set_result(kept, space, result.status, result.value, result.readings);
    size_t culprit;
    bool ok = session_tell(session, &result, 1, &culprit, fault);
    told.trials[told.count++] = kept;
    free(result.readings);
    return ok;
}

static bool run_rounds(struct session *session, struct fault *fault) {
    const char *carried_over;
    if (!session_end_recovery(session, &carried_over, fault)) {
        return false;
    }
    report(session);
    for (unsigned round = 0; round < ROUNDS; round++) {
        struct ask_reply reply;
        if (!session_ask(session, &(struct ask_request){.count = TRIALS_PER_ROUND}, &reply,
                         fault)) {
            return false;
        }
        for (unsigned i = 0; i < TRIALS_PER_ROUND && session_pending(session)->count > 0; i++) {
            if (!tell_oldest(session, (3 * i + round) % 5, fault)) {
                return false;
            }
        }
    }
    report(session);
    struct buffer saved = {0};
    session_save(session, &saved);
    buffer_free(&saved);
    return true;
}

bool exercise(struct session *session, struct fault *fault) {
    told.space = &session_spec(session)->space;
    bool ok = session_memory(session) > MEMORY_LIMIT || run_rounds(session, fault);
    while (told.count > 0) {
        free(told.trials[--told.count]);
    }
    return ok;
}
