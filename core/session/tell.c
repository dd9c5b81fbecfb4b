// Which results are taken: all of a batch are checked before any is applied.
#include "core/session/state.h"

#include <inttypes.h>
#include <stdlib.h>

struct checked_result {
    struct told_result *result;
    enum trial_status previous;
};

static int by_id_then_position(const void *left, const void *right) {
    const struct told_result *a = ((const struct checked_result *)left)->result;
    const struct told_result *b = ((const struct checked_result *)right)->result;
    if (a->id != b->id) {
        return a->id < b->id ? -1 : 1;
    }
    return (a > b) - (a < b);
}

static bool is_same_result(const struct told_result *result, enum trial_status status,
                           double value) {
    return result->status == status && (status != TRIAL_COMPLETED || result->value == value);
}

static bool check_against_batch(struct told_result *result, const struct told_result *earlier,
                                struct fault *fault) {
    result->duplicate = true;
    return is_same_result(result, earlier->status, earlier->value) ||
           FAIL(fault, FAULT_CONFLICT, "result_conflict",
                "This request has two different results for trial %" PRIu64 ". Send one of them.",
                result->id);
}

bool session_check_id(const struct session *session, uint64_t id, struct fault *fault) {
    if (id > 0 && id < session->next_id) {
        return true;
    }
    if (session->next_id == 1) {
        return FAIL(fault, FAULT_NOT_FOUND, "trial_not_found",
                    "There is no trial %" PRIu64 ": none has been handed out yet. Ask first.", id);
    }
    return FAIL(fault, FAULT_NOT_FOUND, "trial_not_found",
                "There is no trial %" PRIu64 ": the ids so far run from 1 to %" PRIu64 ".", id,
                session->next_id - 1);
}

static bool check_against_record(const struct session *session, struct checked_result *checked,
                                 struct fault *fault) {
    struct told_result *result = checked->result;
    if (!session_check_id(session, result->id, fault)) {
        return false;
    }
    if (trial_list_find(&session->pending, result->id)) {
        checked->previous = TRIAL_PENDING;
        return true;
    }
    struct trial *trial = session_fetch(session, result->id, fault);
    if (!trial) {
        return false;
    }
    checked->previous = trial->status;
    bool replaceable = !trial->told || !trial_status_is_evaluation(trial->status);
    result->duplicate = trial->told && is_same_result(result, trial->status, trial->value);
    // Giving back a trial that the server has already written off changes nothing.
    if (result->status == TRIAL_SKIPPED && trial->status == TRIAL_FAILED && !trial->told) {
        result->status = TRIAL_FAILED;
        result->duplicate = true;
    }
    free(trial);
    return result->duplicate || replaceable ||
           FAIL(fault, FAULT_CONFLICT, "result_conflict",
                "Trial %" PRIu64 " already has a different result (%s), which stays. Check the id; "
                "the route trials/%" PRIu64 " of this session shows what is recorded.",
                result->id, trial_status_names[checked->previous], result->id);
}

static bool apply_checked(struct session *session, const struct checked_result *checked,
                          struct fault *fault) {
    const struct told_result *result = checked->result;
    struct event event = {
        .kind = EVENT_TELL,
        .trial = result->id,
        .tell = {checked->previous, result->status, result->value, result->note},
    };
    return result->duplicate || session_emit(session, &event, fault);
}

bool session_tell(struct session *session, struct told_result *results, size_t count,
                  size_t *culprit, struct fault *fault) {
    if (count == 0) {
        return true;
    }
    struct checked_result *checked = malloc(count * sizeof *checked);
    if (!checked) {
        return FAIL_NO_MEMORY(fault);
    }
    for (size_t i = 0; i < count; i++) {
        results[i].duplicate = false;
        checked[i] = (struct checked_result){.result = &results[i]};
    }
    qsort(checked, count, sizeof *checked, by_id_then_position);

    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        *culprit = (size_t)(checked[i].result - results);
        bool repeated = i > 0 && checked[i].result->id == checked[i - 1].result->id;
        ok = repeated ? check_against_batch(checked[i].result, checked[i - 1].result, fault)
                      : check_against_record(session, &checked[i], fault);
    }
    for (size_t i = 0; ok && i < count; i++) {
        ok = apply_checked(session, &checked[i], fault);
    }
    free(checked);
    return ok && session_settle(session, false, fault);
}
