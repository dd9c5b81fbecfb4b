#include "tests/fuzz/exercise.h"

#include "core/base/vector.h"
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

static bool fetch_nothing(void *context, struct trial *trial, bool as_asked, struct fault *fault) {
    (void)context;
    (void)trial;
    (void)as_asked;
    return FAIL_DAMAGED(fault, "There is no such trial.");
}

struct journal exercise_journal(struct driver *past) {
    static struct driver no_past;
    blas_prepare();
    struct journal journal = driver_journal(past ? past : &no_past);
    journal.record = record;
    journal.fetch = past ? journal.fetch : fetch_nothing;
    return journal;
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
    size_t culprit;
    bool ok = session_tell(session, &result, 1, &culprit, fault);
    free(result.readings);
    return ok;
}

bool exercise(struct session *session, struct fault *fault) {
    if (session_memory(session) > MEMORY_LIMIT) {
        return true;
    }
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
