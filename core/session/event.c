#include "core/session/event.h"

#include "core/base/vector.h"

#include <stdlib.h>

const char *const event_kind_names[] = {
    "ask",     "tell",       "generation", "restart", "revision",    "expiry", "lease",
    "unasked", "warm_start", "correction", "relearn", "observation", NULL};

bool run_plan_init(struct run_plan *plan, size_t dimension, struct fault *fault) {
    *plan = (struct run_plan){.start = vector_new(dimension), .sigma0 = vector_new(dimension)};
    return (plan->start && plan->sigma0) || FAIL_NO_MEMORY(fault);
}

void run_plan_free(struct run_plan *plan) {
    free(plan->start);
    free(plan->sigma0);
    *plan = (struct run_plan){0};
}

void run_plan_pack(const struct run_plan *plan, size_t dimension, struct buffer *out) {
    pack_uint(out, plan->population);
    pack_uint(out, plan->adapt_population);
    pack_uint(out, plan->budget);
    pack_doubles(out, plan->start, dimension);
    pack_doubles(out, plan->sigma0, dimension);
}

size_t population_unpack(size_t dimension, struct unpacker *in) {
    size_t population = unpack_uint_up_to(in, method_population_limit(dimension));
    in->failed |= population < 1;
    return population;
}

void run_plan_unpack(struct run_plan *plan, size_t dimension, struct unpacker *in) {
    plan->population = population_unpack(dimension, in);
    plan->adapt_population = unpack_bool(in);
    plan->budget = unpack_uint(in);
    unpack_doubles(in, plan->start, dimension);
    unpack_doubles(in, plan->sigma0, dimension);
}

bool event_is_result(const struct event *event) {
    return event->kind == EVENT_TELL || event->kind == EVENT_EXPIRY ||
           event->kind == EVENT_UNASKED || event->kind == EVENT_CORRECTION;
}

static void pack_result(const struct event *event, const struct space *space, struct buffer *out) {
    const struct result_event *result = &event->tell;
    pack_uint(out, result->previous);
    pack_uint(out, result->status);
    pack_double(out, result->value);
    pack_uint(out, result->is_rank);
    pack_uint(out, result->point != NULL);
    if (result->point) {
        pack_doubles(out, result->point, space->count);
    }
    if (space->measured > 0 && result->status == TRIAL_COMPLETED) {
        pack_doubles(out, result->constraints, space->measured);
    }
    if (event->kind == EVENT_CORRECTION) {
        pack_uint(out, result->runner_up);
        pack_double(out, result->runner_up_value);
    }
    if (space->measured > 0 && result->runner_up) {
        pack_doubles(out, result->runner_up_constraints, space->measured);
    }
}

static void unpack_result(struct event *event, const struct space *space, struct unpacker *in) {
    struct result_event *result = &event->tell;
    *result = (struct result_event){0};
    result->previous = (enum trial_status)unpack_uint_up_to(in, TRIAL_STATUS_COUNT - 1);
    result->status = (enum trial_status)unpack_uint_up_to(in, TRIAL_STATUS_COUNT - 1);
    result->value = unpack_double(in);
    result->is_rank = unpack_bool(in);
    result->point = unpack_bool(in) ? unpack_new_doubles(in, space->count) : NULL;
    if (space->measured > 0 && result->status == TRIAL_COMPLETED) {
        result->constraints = unpack_new_doubles(in, space->measured);
    }
    if (event->kind == EVENT_CORRECTION) {
        result->runner_up = unpack_uint(in);
        result->runner_up_value = unpack_double(in);
    }
    if (space->measured > 0 && result->runner_up) {
        result->runner_up_constraints = unpack_new_doubles(in, space->measured);
    }
    in->failed |=
        result->point ? !space_can_hold(space, result->point) : event->kind == EVENT_UNASKED;
}

void event_pack(const struct event *event, const struct space *space, struct buffer *out) {
    switch (event->kind) {
    case EVENT_ASK:
        pack_uint(out, event->ask.count);
        pack_uint(out, event->ask.lease);
        break;
    case EVENT_LEASE:
        pack_uint(out, event->lease);
        break;
    case EVENT_TELL:
    case EVENT_EXPIRY:
    case EVENT_UNASKED:
    case EVENT_CORRECTION:
        pack_result(event, space, out);
        break;
    case EVENT_GENERATION:
        pack_uint(out, event->generation.next_population);
        break;
    case EVENT_RESTART:
        pack_uint(out, event->restart.automatic);
        run_plan_pack(&event->restart.plan, space->dimension, out);
        break;
    case EVENT_REVISION:
        spec_revision_pack(&event->revision, space, out);
        break;
    case EVENT_RELEARN:
        buffer_append(out, event->relearned.data, event->relearned.size);
        break;
    case EVENT_WARM_START:
    case EVENT_OBSERVATION:
    case EVENT_KIND_COUNT:
        break;
    }
}

bool event_unpack(struct event *event, const struct space *space, struct unpacker *in,
                  struct fault *fault) {
    switch (event->kind) {
    case EVENT_ASK:
        event->ask.count = unpack_uint(in);
        event->ask.lease = unpack_uint_up_to(in, TRIAL_MAX_LEASE);
        break;
    case EVENT_LEASE:
        event->lease = unpack_uint_up_to(in, TRIAL_MAX_LEASE);
        break;
    case EVENT_TELL:
    case EVENT_EXPIRY:
    case EVENT_UNASKED:
    case EVENT_CORRECTION:
        unpack_result(event, space, in);
        break;
    case EVENT_GENERATION:
        event->generation.next_population = population_unpack(space->dimension, in);
        break;
    case EVENT_RESTART:
        if (!run_plan_init(&event->restart.plan, space->dimension, fault)) {
            return false;
        }
        event->restart.automatic = unpack_bool(in);
        run_plan_unpack(&event->restart.plan, space->dimension, in);
        break;
    case EVENT_REVISION:
        event->revision = spec_revision_unpack(space, in);
        break;
    case EVENT_RELEARN:
        event->relearned = *in;
        in->size = 0;
        break;
    case EVENT_WARM_START:
    case EVENT_OBSERVATION:
    case EVENT_KIND_COUNT:
        break;
    }
    return unpack_finished(in) || FAIL_DAMAGED(fault, "A stored event does not read back.");
}

void event_release_unpacked(struct event *event) {
    if (event->kind == EVENT_RESTART) {
        run_plan_free(&event->restart.plan);
    } else if (event->kind == EVENT_REVISION) {
        free(event->revision.description);
        free(event->revision.bounds);
    } else if (event_is_result(event)) {
        free(event->tell.point);
        free(event->tell.constraints);
        free(event->tell.runner_up_constraints);
    }
}
