// A session's events, as rows of the running task's batch.
#include "core/base/vector.h"
#include "server/registry/state.h"
#include "server/support/log.h"

#include <math.h>
#include <stdlib.h>

static bool add_generation(struct entry *entry, const struct event *event, struct fault *fault) {
    const struct spec *spec = session_spec(entry->session);
    const struct space *space = &spec->space;
    double *mean = vector_new(space->numeric);
    if (!mean) {
        return FAIL_NO_MEMORY(fault);
    }
    struct method_report report;
    session_report(entry->session, &report);
    for (size_t i = 0; i < space->numeric; i++) {
        const struct parameter *parameter = space_axis_parameter(space, i);
        mean[i] = vector_clamp(space_axis_value(space, i, report.mean[i]), parameter->min,
                               parameter->max);
    }
    struct session_status status = session_status(entry->session);
    struct generation_record record = {
        .generation = status.generation - 1,
        .restarts = status.restarts,
        .evaluations = status.evaluations,
        .best = spec_cost(spec, event->generation.costs.best),
        .median = spec_cost(spec, event->generation.costs.median),
        .worst = spec_cost(spec, event->generation.costs.worst),
        .sigma = report.sigma,
        .axis_ratio = report.axis_ratio,
        .best_so_far = status.best && !status.ranks ? status.best->value : NAN,
        .dimension = space->numeric,
        .mean = mean,
        .deviations = report.deviations,
        .axis_lengths = report.axis_lengths,
    };
    store_add_generation(entry->batch, entry->key, &record);
    free(mean);
    return true;
}

static bool add_unasked(struct entry *entry, const struct event *event, struct fault *fault) {
    const struct space *space = &session_spec(entry->session)->space;
    struct trial *trial = trial_new(space);
    if (!trial) {
        return FAIL_NO_MEMORY(fault);
    }
    trial->id = event->trial;
    trial->generation = session_status(entry->session).generation;
    vector_copy(trial->point, event->tell.point, space->count);
    space_to_search(space, trial->point, trial->search);
    store_add_trial(entry->batch, entry->key, space, trial, NULL, entry->now);
    store_set_result(entry->batch, entry->key, space, event, entry->now);
    free(trial);
    return true;
}

// The rows that users read, beside the event itself.
static bool add_readable_rows(struct entry *entry, const struct event *event, struct fault *fault) {
    const struct space *space = &session_spec(entry->session)->space;
    switch (event->kind) {
    case EVENT_ASK:
        for (size_t i = 0; i < event->ask.count; i++) {
            store_add_trial(entry->batch, entry->key, space, event->ask.slots[i].trial,
                            event->ask.worker, entry->now);
        }
        return true;
    case EVENT_TELL:
    case EVENT_EXPIRY:
        store_set_result(entry->batch, entry->key, space, event, entry->now);
        return true;
    case EVENT_CORRECTION:
        store_set_result(entry->batch, entry->key, space, event, entry->now);
        store_mend_history(entry->batch, entry->key, event->trial,
                           session_spec(entry->session)->maximize);
        return true;
    case EVENT_UNASKED:
        return add_unasked(entry, event, fault);
    case EVENT_GENERATION:
        return add_generation(entry, event, fault);
    case EVENT_RESTART:
        if (!entry_is_rehearsing(entry)) {
            LOG_INFO("session %s: %s restart, population %zu", entry->identity.name,
                     event->restart.automatic ? "automatic" : "requested",
                     event->restart.plan.population);
        }
        return true;
    default:
        return true;
    }
}

// Past the limit, its rows would land among another session's.
static bool check_room(const struct entry *entry, const struct event *event, struct fault *fault) {
    uint64_t last_trial = event->trial + (event->kind == EVENT_ASK ? event->ask.count : 0);
    uint64_t generation =
        event->kind == EVENT_GENERATION ? session_status(entry->session).generation : 0;
    return ((entry->sequence + 1) | event->trial | last_trial | generation) < STORE_ROW_NUMBERS ||
           FAIL(fault, FAULT_EXHAUSTED, "file_limit",
                "This session's history is as long as the file can hold. Go on in a new session.");
}

static bool record_event(void *context, const struct event *event, struct fault *fault) {
    struct entry *entry = context;
    if (!check_room(entry, event, fault)) {
        return false;
    }
    size_t size_before = entry->batch->statements.size;
    struct event_stamp stamp = {++entry->sequence, entry->now};
    store_add_event(entry->batch, entry->key, stamp, event, &session_spec(entry->session)->space);
    bool ok = add_readable_rows(entry, event, fault);
    entry->identity.updated_at = entry->now;
    entry->unsaved_bytes += entry->batch->statements.size - size_before;
    return ok;
}

static bool fetch_trial(void *context, struct trial *trial, bool as_asked, struct fault *fault) {
    struct entry *entry = context;
    struct store *store = entry->registry->store;
    return store_wait(store, &entry->stream, fault) &&
           store_read_trial(store, entry->key, &session_spec(entry->session)->space, trial,
                            as_asked, fault);
}

static bool find_best(void *context, uint64_t except, uint64_t *best, struct fault *fault) {
    struct entry *entry = context;
    struct store *store = entry->registry->store;
    return store_wait(store, &entry->stream, fault) &&
           store_read_best(store, entry->key, session_spec(entry->session)->maximize, except, best,
                           fault);
}

static bool reserve_memory(void *entry, uint64_t bytes, struct fault *fault) {
    return entry_reserve_memory(entry, bytes, fault);
}

struct journal entry_journal(struct entry *entry) {
    return (struct journal){entry, record_event, fetch_trial, find_best, reserve_memory};
}

static void save_session(const void *session, struct buffer *out) {
    session_save(session, out);
}

void entry_add_snapshot(struct entry *entry) {
    struct event_stamp stamp = {entry->sequence, entry->identity.updated_at};
    store_set_snapshot(entry->registry->store, &entry->stream, entry->batch, entry->key, stamp,
                       save_session, entry->session);
    entry->unsaved_bytes = 0;
}
