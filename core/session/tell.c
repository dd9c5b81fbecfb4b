// Which results are taken: all of a batch are checked before any is applied.
#include "core/base/sort.h"
#include "core/base/vector.h"
#include "core/policy/methods.h"
#include "core/session/apply.h"
#include "core/session/course.h"
#include "core/session/session.h"

#include <inttypes.h>
#include <stdlib.h>

struct checked_result {
    struct told_result *result;
    enum trial_status previous;
    bool as_asked; // its point, if it names one
};

static int by_id_then_position(const void *left, const void *right) {
    const struct told_result *a = ((const struct checked_result *)left)->result;
    const struct told_result *b = ((const struct checked_result *)right)->result;
    if (a->unasked != b->unasked) {
        return a->unasked - b->unasked;
    }
    if (!a->unasked && a->id != b->id) {
        return a->id < b->id ? -1 : 1;
    }
    return (a > b) - (a < b);
}

// A result that names no setting agrees with any.
static bool is_same_result(const struct session *session, const struct told_result *result,
                           const struct trial *trial) {
    const struct space *space = &session->record.spec.space;
    return trial_has_result(trial, space, result->status, result->value, result->readings) &&
           (!result->point ||
            (trial->point && vector_equal(result->point, trial->point, space->count)));
}

static bool check_against_batch(const struct session *session, struct told_result *result,
                                const struct told_result *earlier, struct fault *fault) {
    earlier = earlier->original ? earlier->original : earlier;
    result->duplicate = true;
    result->original = earlier;
    struct trial told = {.status = earlier->status,
                         .value = earlier->value,
                         .point = earlier->point,
                         .readings = earlier->readings};
    return is_same_result(session, result, &told) ||
           FAIL(fault, FAULT_CONFLICT, "result_conflict",
                "This request has two different results for trial %" PRIu64 ". Give one of them.",
                result->id);
}

static bool refuse_ranked(uint64_t id, struct fault *fault) {
    return FAIL(fault, FAULT_CONFLICT, "result_conflict",
                "Trial %" PRIu64 " is in an earlier ranking. Rank only trials that have no result.",
                id);
}

static bool check_against_trial(const struct session *session, struct checked_result *checked,
                                const struct trial *trial, struct fault *fault) {
    struct told_result *result = checked->result;
    checked->previous = trial->status;
    checked->as_asked =
        !result->point || (!trial->changed && vector_equal(result->point, trial->point,
                                                           session->record.spec.space.count));
    result->duplicate = trial->told && is_same_result(session, result, trial);
    // Giving back a trial that the server has already written off changes nothing.
    if (result->status == TRIAL_SKIPPED && trial->status == TRIAL_FAILED && !trial->told) {
        result->status = TRIAL_FAILED;
        result->duplicate = true;
    }
    if (!result->duplicate && session->record.history.goal.ranks &&
        trial->status == TRIAL_COMPLETED) {
        return refuse_ranked(result->id, fault);
    }
    return result->duplicate || !trial->told || !trial_status_is_evaluation(trial->status) ||
           FAIL(fault, FAULT_CONFLICT, "result_conflict",
                "Trial %" PRIu64 " already has a different result (%s), which stays.", result->id,
                trial_status_names[trial->status]);
}

static bool check_against_record(const struct session *session, struct checked_result *checked,
                                 struct fault *fault) {
    const struct trial *pending =
        trial_list_find(&session->record.history.pending, checked->result->id);
    struct trial *recorded =
        pending ? NULL : session_copy_trial(session, checked->result->id, fault);
    const struct trial *trial = pending ? pending : recorded;
    bool ok = trial && check_against_trial(session, checked, trial, fault);
    free(recorded);
    return ok;
}

static bool check_kind(const struct session *session, const struct told_result *result, bool ranks,
                       struct fault *fault) {
    if (ranks && session->record.spec.space.measured > 0) {
        return FAIL(fault, FAULT_CONFLICT, "values_only",
                    "This session has measured constraints, so it takes no rankings. Tell a value "
                    "and the constraints for each trial.");
    }
    if (ranks && session->record.history.goal.matches) {
        return FAIL(fault, FAULT_CONFLICT, "values_only",
                    "This session has a value to match, so it takes no rankings. Tell the reading "
                    "of each trial.");
    }
    if (ranks && !session->record.history.goal.ranks &&
        session->record.history.counts[TRIAL_COMPLETED] > 0) {
        return FAIL(
            fault, FAULT_CONFLICT, "values_only",
            "This session has values, so it takes no rankings. Tell a value for each trial.");
    }
    return ranks || !session->record.history.goal.ranks || result->status != TRIAL_COMPLETED ||
           FAIL(fault, FAULT_CONFLICT, "rankings_only",
                "This session has rankings, so it takes no values.");
}

// By id, and then the unasked ones in their order. The caller frees them.
static struct checked_result *check_all(const struct session *session, struct told_result *results,
                                        size_t count, bool ranks, size_t *culprit,
                                        struct fault *fault) {
    struct checked_result *checked = malloc((count + 1) * sizeof *checked);
    bool ok = checked || FAIL_NO_MEMORY(fault);
    for (size_t i = 0; ok && i < count; i++) {
        results[i].duplicate = false;
        results[i].original = NULL;
        checked[i] = (struct checked_result){.result = &results[i]};
    }
    if (ok) {
        sort_items(checked, count, sizeof *checked, by_id_then_position);
    }
    for (size_t i = 0; ok && i < count; i++) {
        struct told_result *result = checked[i].result;
        *culprit = (size_t)(result - results);
        ok = check_kind(session, result, ranks, fault);
        if (ok && !result->unasked) {
            ok = i > 0 && result->id == checked[i - 1].result->id
                     ? check_against_batch(session, result, checked[i - 1].result, fault)
                     : check_against_record(session, &checked[i], fault);
        }
    }
    if (!ok) {
        free(checked);
        return NULL;
    }
    return checked;
}

static bool apply_checked(struct session *session, const struct checked_result *checked, bool ranks,
                          struct fault *fault) {
    struct told_result *result = checked->result;
    result->id = result->unasked ? session->record.history.next_id : result->id;
    struct event event = {
        .kind = result->unasked ? EVENT_UNASKED : EVENT_TELL,
        .trial = result->id,
        .tell = {checked->previous, result->status, result->value, ranks,
                 checked->as_asked ? NULL : result->point, .readings = result->readings,
                 .remarks = result->remarks},
    };
    return result->duplicate || apply_new_event(session, &event, fault);
}

bool session_tell(struct session *session, struct told_result *results, size_t count,
                  size_t *culprit, struct fault *fault) {
    struct checked_result *checked = check_all(session, results, count, false, culprit, fault);
    bool ok = checked;
    for (size_t i = 0; ok && i < count; i++) {
        ok = apply_checked(session, &checked[i], false, fault);
    }
    free(checked);
    return ok && course_settle(session, false, fault);
}

bool session_rank(struct session *session, struct told_result *results, size_t count,
                  size_t *culprit, struct fault *fault) {
    if (!method_check_ability(session->record.spec.method, ABLE_RANKS, fault)) {
        return false;
    }
    struct checked_result *checked = check_all(session, results, count, true, culprit, fault);
    bool ok = checked;
    for (size_t i = 0; ok && i < count; i++) {
        *culprit = i;
        ok = results[i].duplicate == results[0].duplicate ||
             refuse_ranked(results[results[i].duplicate ? i : 0].id, fault);
    }
    // Backwards, so that of tied winners the lowest id is the latest.
    for (size_t i = count; ok && i-- > 0;) {
        ok = apply_checked(session, &checked[i], true, fault);
    }
    free(checked);
    return ok && (results[0].duplicate || (course_close_generation(session, fault) &&
                                           course_settle(session, false, fault)));
}
