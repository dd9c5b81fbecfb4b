// Handing out trials.
#include "server/api/handlers/shared.h"
#include "server/api/handlers/steering_read.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static bool read_count(const struct field *field, const struct space *space,
                       struct ask_request *request) {
    size_t most = rows_that_fit(space->count);
    const char *text = json_string_value(field_scalar(field));
    if (text) {
        request->count = most;
        request->whole_generation = true;
        return strcmp(text, "generation") == 0 ||
               field_expect(field, "a whole number or \"generation\"");
    }
    uint64_t count = 1;
    if (!field_integer(field, 1, LIMIT_ROWS, &count)) {
        return false;
    }
    request->count = count;
    return count <= most ||
           field_refuse(field, "can be at most %zu here: an ask is limited to 1,000,000 numbers.",
                        most);
}

bool ask_read(const struct context *context, const struct field *field) {
    static const char *const known[] = {"count", "worker", "lease", "wait",
                                        "uid",   "given",  "same",  NULL};
    struct waiting_ask *ask = context->ask;
    const char *worker = "";
    double wait = 0;
    if (!field_object(field, known) || !check_uid(context, field) ||
        !read_count(MEMBER(field, "count"), context_space(context), &ask->request) ||
        !field_text(MEMBER(field, "worker"), LIMIT_LABEL, &worker) ||
        !read_lease(MEMBER(field, "lease"), &ask->request.lease) ||
        !field_number(MEMBER(field, "wait"), 0, LIMIT_WAIT_SECONDS, &wait)) {
        return false;
    }
    if (field_is_given(MEMBER(field, "given")) || field_is_given(MEMBER(field, "same"))) {
        ask->steering = *field;
    }
    snprintf(ask->worker, sizeof ask->worker, "%s", worker);
    snprintf(ask->uid, sizeof ask->uid, "%s", entry_identity(context->entry)->uid);
    ask->request.worker = worker[0] ? ask->worker : NULL;
    ask->until = entry_uptime(context->entry) + (int64_t)ceil(1000 * wait);
    return true;
}

static void write_trials(const struct context *context, const struct ask_reply *granted) {
    struct buffer *out = context->out;
    emit_list(out, "trials");
    for (size_t i = 0; i < granted->count; i++) {
        const struct trial *trial = granted->slots[i].trial;
        emit_object(out, NULL);
        emit_count(out, "id", trial->id);
        emit_count(out, "generation", trial->generation);
        if (trial->repeat_of) {
            emit_count(out, "repeat_of", trial->repeat_of);
        }
        write_point(out, context_space(context), trial->point);
        emit_end_object(out);
    }
    emit_end_list(out);
}

static bool hand_out(const struct context *context, struct ask_reply *granted) {
    const struct waiting_ask *ask = context->ask;
    struct ask_request request = ask->request;
    bool ok =
        (!ask->steering.value || steering_read(&ask->steering, context_space(context), &request)) &&
        session_ask(context->session, &request, granted, context->fault);
    steering_release(&request);
    return ok;
}

static bool try_ask(struct context *context) {
    struct waiting_ask *ask = context->ask;
    if (strcmp(ask->uid, entry_identity(context->entry)->uid) != 0) {
        return FAIL(context->fault, FAULT_CONFLICT, "uid_conflict",
                    "The session was deleted while the ask waited, and another has its name.");
    }
    struct ask_reply granted;
    if (!hand_out(context, &granted)) {
        return false;
    }
    bool must_wait = granted.count == 0 && !session_status(context->session).stop_reasons;
    bool has_waited = ask->resume;
    ask->resume =
        must_wait && !ask->steering.value && entry_wait(context->entry, context->task, ask->until)
            ? try_ask
            : NULL;
    if (ask->request.worker && !(has_waited && ask->resume)) {
        entry_see_worker(context->entry, ask->request.worker);
    }
    if (!ask->resume) {
        context->reply->retry_later = must_wait;
        write_trials(context, &granted);
        emit_text(context->out, "uid", ask->uid);
        ask->finish(context);
    }
    return true;
}

bool ask_perform(struct context *context, void (*finish)(const struct context *context)) {
    context->ask->finish = finish;
    return try_ask(context);
}

static void finish_ask(const struct context *context) {
    write_state(context, false);
    emit_end_object(context->out);
}

bool handle_ask(struct context *context) {
    emit_object(context->out, NULL);
    return ask_read(context, &context->input) && ask_perform(context, finish_ask);
}
