// The front of several objectives, and its hypervolume.
#include "core/session/front.h"
#include "server/api/handlers/shared.h"

static bool list_front(const struct context *context, struct front_listing *listing) {
    if (context_space(context)->objectives == 0) {
        return FAIL(context->fault, FAULT_CONFLICT, "single_objective",
                    "Only several objectives have a front, and this session has one. Its status "
                    "gives the best result.");
    }
    return session_list_front(context->session, listing, context->fault);
}

static void write_measure(const struct context *context, const struct front_listing *listing) {
    const struct spec *spec = session_spec(context->session);
    struct buffer *out = context->out;
    if (listing->count == 0) {
        emit_null(out, "reference");
    } else {
        emit_object(out, "reference");
        for (size_t k = 0; k < spec->space.objectives; k++) {
            emit_number(out, spec->objectives[k].name, listing->reference[k]);
        }
        emit_end_object(out);
    }
    emit_number(out, "hypervolume", listing->hypervolume);
}

static bool write_member(void *argument, const struct trial_record *record, struct fault *fault) {
    (void)fault;
    const struct context *context = argument;
    write_trial(context->out, session_spec(context->session), record);
    return true;
}

static bool write_page(struct context *context, const struct front_listing *listing, uint64_t after,
                       size_t room) {
    const struct front_member *members = listing->members;
    size_t i = 0;
    while (i < listing->count && members[i].id <= after) {
        i++;
    }
    bool ok = true;
    emit_list(context->out, "trials");
    for (; ok && i < listing->count && room > 0; i++, room--) {
        ok = visit_trial(context, members[i].id, write_member, context);
    }
    emit_end_list(context->out);
    if (i < listing->count) {
        emit_count(context->out, "next", members[i - 1].id);
    } else {
        emit_null(context->out, "next");
    }
    return ok;
}

bool handle_front(struct context *context) {
    struct trial_filter filter;
    size_t room;
    struct front_listing listing;
    if (!field_object(&context->input, (const char *[]){"after", "limit", NULL}) ||
        !read_trial_filter(&context->input, &filter) || !read_page_size(context, &room) ||
        !list_front(context, &listing)) {
        return false;
    }
    emit_object(context->out, NULL);
    bool ok = write_page(context, &listing, filter.after, room);
    emit_count(context->out, "count", listing.count);
    write_measure(context, &listing);
    emit_end_object(context->out);
    return ok;
}

bool handle_hypervolume(struct context *context) {
    struct front_listing listing;
    if (!list_front(context, &listing)) {
        return false;
    }
    const struct front_progress *progress =
        session_front_progress(context->session, context->fault);
    if (!progress) {
        return false;
    }
    struct buffer *out = context->out;
    emit_object(out, NULL);
    write_measure(context, &listing);
    emit_list(out, "progress");
    for (size_t i = 0; i < progress->count; i++) {
        emit_object(out, NULL);
        emit_count(out, "id", progress->rows[i].id);
        emit_count(out, "results", progress->rows[i].results);
        emit_number(out, "hypervolume", progress->rows[i].hypervolume);
        emit_end_object(out);
    }
    emit_end_list(out);
    emit_end_object(out);
    return true;
}
