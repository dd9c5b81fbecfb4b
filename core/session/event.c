#include "core/session/event.h"

#include "core/base/vector.h"

#include <stdlib.h>

const char *const event_kind_names[] = {"ask",      "tell",   "generation", "restart",
                                        "revision", "expiry", "lease",      NULL};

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
    pack_doubles(out, plan->start, dimension);
    pack_doubles(out, plan->sigma0, dimension);
}

size_t population_unpack(size_t dimension, struct unpacker *in) {
    size_t population = unpack_uint_up_to(in, method_population_limit(dimension));
    in->failed |= population < 2;
    return population;
}

void run_plan_unpack(struct run_plan *plan, size_t dimension, struct unpacker *in) {
    plan->population = population_unpack(dimension, in);
    plan->adapt_population = unpack_bool(in);
    unpack_doubles(in, plan->start, dimension);
    unpack_doubles(in, plan->sigma0, dimension);
}

void event_pack(const struct event *event, size_t dimension, struct buffer *out) {
    switch (event->kind) {
    case EVENT_ASK:
        pack_uint(out, event->ask.count);
        pack_uint(out, event->ask.lease);
        break;
    case EVENT_LEASE:
        pack_uint(out, event->lease);
        break;
    case EVENT_EXPIRY:
    case EVENT_TELL:
        pack_uint(out, event->tell.previous);
        pack_uint(out, event->tell.status);
        pack_double(out, event->tell.value);
        break;
    case EVENT_GENERATION:
        pack_uint(out, event->generation.next_population);
        break;
    case EVENT_RESTART:
        pack_uint(out, event->restart.automatic);
        run_plan_pack(&event->restart.plan, dimension, out);
        break;
    case EVENT_REVISION:
        spec_revision_pack(&event->revision, out);
        break;
    case EVENT_KIND_COUNT:
        break;
    }
}

bool event_unpack(struct event *event, size_t dimension, struct unpacker *in, struct fault *fault) {
    switch (event->kind) {
    case EVENT_ASK:
        event->ask.count = unpack_uint(in);
        event->ask.lease = unpack_uint_up_to(in, TRIAL_MAX_LEASE);
        break;
    case EVENT_LEASE:
        event->lease = unpack_uint_up_to(in, TRIAL_MAX_LEASE);
        break;
    case EVENT_EXPIRY:
    case EVENT_TELL:
        event->tell.previous = (enum trial_status)unpack_uint_up_to(in, TRIAL_STATUS_COUNT - 1);
        event->tell.status = (enum trial_status)unpack_uint_up_to(in, TRIAL_STATUS_COUNT - 1);
        event->tell.value = unpack_double(in);
        break;
    case EVENT_GENERATION:
        event->generation.next_population = population_unpack(dimension, in);
        break;
    case EVENT_RESTART:
        if (!run_plan_init(&event->restart.plan, dimension, fault)) {
            return false;
        }
        event->restart.automatic = unpack_bool(in);
        run_plan_unpack(&event->restart.plan, dimension, in);
        break;
    case EVENT_REVISION:
        event->revision = spec_revision_unpack(in);
        break;
    case EVENT_KIND_COUNT:
        in->failed = true;
        break;
    }
    return unpack_finished(in) || FAIL_DAMAGED(fault, "A stored event does not read back.");
}

void event_release_unpacked(struct event *event) {
    if (event->kind == EVENT_RESTART) {
        run_plan_free(&event->restart.plan);
    } else if (event->kind == EVENT_REVISION) {
        free(event->revision.description);
    }
}
