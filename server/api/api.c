// Turns a call into a task of the registry, and the task's outcome into a reply.
#include "server/api/routes.h"
#include "server/support/log.h"

#include <stdlib.h>
#include <string.h>

struct job {
    struct task task; // first, so that a task leads back to its job
    struct api *api;
    struct api_call *call;
    struct route_match match;
};

static bool end_reply(struct reply *reply, struct fault *fault) {
    if (reply->body.size > 0 && !reply->content_type) {
        reply->content_type = "application/json";
        buffer_append_byte(&reply->body, '\n');
    }
    return !reply->body.failed || FAIL_NO_MEMORY(fault);
}

static bool run_job(struct task *task, struct entry *entry, struct fault *fault) {
    struct job *job = (struct job *)task;
    const struct route *route = job->match.route;
    struct reply *reply = &job->call->reply;
    struct context context = {
        .registry = job->api->registry,
        .entry = entry,
        .trial_id = job->match.trial_id,
        .reply = reply,
        .out = &reply->body,
        .fault = fault,
    };
    if (route->scope == SCOPE_SESSION && !(context.session = entry_session(entry, fault))) {
        return false;
    }
    struct input input;
    bool ok = input_read(&job->call->request, route->input, &input, fault);
    if (ok) {
        context.input = field_root(input.fields, fault);
        context.list = field_root(input.list, fault);
        reply->status = 200;
        ok = route->handle(&context) && end_reply(reply, fault);
    }
    input_free(&input);
    return ok;
}

static void finish_job(struct task *task, const struct fault *failure) {
    struct job *job = (struct job *)task;
    struct api_call *call = job->call;
    if (failure) {
        reply_problem(&call->reply, failure);
    }
    if (failure && failure->kind == FAULT_DAMAGED) {
        LOG_ERROR("session %s: %s", job->match.name, failure->detail);
    }
    free(job);
    call->answer(call);
}

void api_handle(struct api *api, struct api_call *call) {
    struct route_match match;
    struct fault fault;
    struct job *job = NULL;
    if (routes_match(call->request.method, call->request.path, &match, &fault) &&
        ((job = malloc(sizeof *job)) || FAIL_NO_MEMORY(&fault))) {
        struct task task = {.run = run_job,
                            .done = finish_job,
                            .reads_only = strcmp(match.route->method, "GET") == 0};
        *job = (struct job){task, api, call, match};
        registry_submit(api->registry, match.name, &job->task);
        return;
    }
    reply_problem(&call->reply, &fault);
    if (fault.kind == FAULT_NOT_ALLOWED) {
        reply_add_header(&call->reply, "Allow", "%s", match.allowed);
    }
    call->answer(call);
}
