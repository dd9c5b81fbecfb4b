#include "core/session/event.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

const char *const event_kind_names[] = {
    "ask",     "tell",       "generation", "restart", "revision",    "expiry",     "lease",
    "unasked", "warm_start", "correction", "relearn", "observation", "carry_over", NULL};

struct stored_event {
    struct event event;
    const struct space *space;
};

bool event_is_result(const struct event *event) {
    return event->kind == EVENT_TELL || event->kind == EVENT_EXPIRY ||
           event->kind == EVENT_UNASKED || event->kind == EVENT_CORRECTION;
}

static void walk_result(struct event *event, const struct space *space, struct tagged *fields) {
    struct result_event *result = &event->tell;
    result->previous = tagged_choice(fields, 1, result->previous, TRIAL_STATUS_COUNT - 1);
    result->status = tagged_choice(fields, 2, result->status, TRIAL_STATUS_COUNT - 1);
    bool is_completed = result->status == TRIAL_COMPLETED;
    if (is_completed) {
        tagged_real(fields, 3, &result->value);
    }
    tagged_bool(fields, 4, &result->is_rank);
    tagged_new_reals(fields, 5, &result->point, space->count);
    bool has_readings = space_reading_count(space) > 0;
    if (is_completed && has_readings) {
        tagged_new_reals(fields, 6, &result->readings, space_reading_count(space));
        tagged_require(fields, result->readings);
    }
    tagged_count(fields, 7, &result->runner_up);
    if (result->runner_up) {
        tagged_real(fields, 8, &result->runner_up_value);
    }
    if (result->runner_up && has_readings) {
        tagged_new_reals(fields, 9, &result->runner_up_readings, space_reading_count(space));
    }
    if (tagged_is_reading(fields)) {
        result->value = is_completed ? result->value : NAN;
        tagged_require(fields, result->point ? space_can_hold(space, result->point)
                                             : event->kind != EVENT_UNASKED);
    }
}

static void walk_lease(uint64_t *lease, unsigned tag, struct tagged *fields) {
    tagged_count(fields, tag, lease);
    tagged_require(fields, *lease <= TRIAL_MAX_LEASE);
}

// Tags below 20 belong to the kind, and the others to every event.
static void event_fields(void *state, struct tagged *fields) {
    struct event *event = &((struct stored_event *)state)->event;
    const struct space *space = ((struct stored_event *)state)->space;
    fields->omits_zeros = true;
    if (event_is_result(event)) {
        walk_result(event, space, fields);
    } else if (event->kind == EVENT_ASK) {
        tagged_size(fields, 1, &event->ask.count, SIZE_MAX);
        walk_lease(&event->ask.lease, 2, fields);
    } else if (event->kind == EVENT_LEASE) {
        walk_lease(&event->lease, 1, fields);
    } else if (event->kind == EVENT_GENERATION) {
        tagged_size(fields, 1, &event->generation.next_population,
                    method_population_limit(space->dimension));
    } else if (event->kind == EVENT_RESTART) {
        tagged_bool(fields, 1, &event->restart.automatic);
        tagged_group(fields, 2, run_plan_fields, &event->restart.plan);
    } else if (event->kind == EVENT_SPEC_CHANGE) {
        spec_change_walk(&event->change, space, fields);
    } else if (event->kind == EVENT_RELEARN || event->kind == EVENT_CARRY_OVER) {
        tagged_bytes(fields, 1, &event->search.state);
        tagged_bool(fields, 2, &event->search.has_parted);
    }
    event->revision = tagged_choice(fields, 20, event->revision, UINT_MAX);
    event->stop_reasons = tagged_choice(fields, 21, event->stop_reasons, UINT_MAX);
    tagged_bool(fields, 22, &event->is_unjudged);
    tagged_count(fields, 23, &event->elapsed);
    tagged_require(fields, event->elapsed <= HISTORY_MOST_ELAPSED);
}

void event_pack(const struct event *event, const struct space *space, struct buffer *out) {
    tagged_write(out, event_fields, &(struct stored_event){*event, space});
}

bool event_unpack(struct event *event, const struct space *space, struct unpacker in,
                  struct fault *fault) {
    if (event->kind == EVENT_RESTART && !run_plan_init(&event->restart.plan, space, fault)) {
        return false;
    }
    struct stored_event stored = {*event, space};
    bool ok = tagged_read(in, event_fields, &stored);
    *event = stored.event;
    return ok || FAIL_DAMAGED(fault, "A stored event does not read back.");
}

void event_release_unpacked(struct event *event) {
    if (event->kind == EVENT_RESTART) {
        run_plan_free(&event->restart.plan);
    } else if (event->kind == EVENT_SPEC_CHANGE) {
        free(event->change.description);
        free(event->change.bounds);
        choice_change_free(&event->change.choices);
    } else if (event_is_result(event)) {
        free(event->tell.point);
        free(event->tell.readings);
        free(event->tell.runner_up_readings);
    }
}
