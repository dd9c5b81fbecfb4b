// Turns a call into a task of the scheduler, and the task's outcome into a reply.
#include "server/api/job.h"
#include "server/support/log.h"

#include <stdlib.h>
#include <string.h>

// No session has this name, so a backup holds up nothing but other backups.
#define DATABASE_LANE "(database)"

static bool end_reply(struct reply *reply, struct fault *fault) {
    if (reply->body.size > 0 && !reply->content_type) {
        reply->content_type = "application/json";
        buffer_append_byte(&reply->body, '\n');
    }
    return !reply->body.failed || FAIL_NO_MEMORY(fault);
}

static bool run_handler(struct job *job, struct context *context) {
    const struct route *route = job->match.route;
    struct input input;
    bool ok = input_read(&job->call->request, route->input, &input, context->fault);
    if (ok) {
        context->input = field_root(input.fields, context->fault);
        context->list = field_root(input.list, context->fault);
        context->sheet = input.sheet;
        ok = route->handle(context);
    }
    input_free(&input);
    // A commit may still fail, for a cause that these members say nothing about.
    if (ok) {
        buffer_free(&context->reply->refusal);
    }
    return ok;
}

static bool is_abandoned(struct task *task) {
    struct api_call *call = ((struct job *)task)->call;
    return call->is_abandoned(call);
}

// A job runs once, and again each time that its ask has waited.
static bool run_job(struct session_task *task, struct entry *entry, struct fault *fault) {
    struct job *job = (struct job *)task;
    struct reply *reply = &job->call->reply;
    struct context context = {
        .sessions = job->api->sessions,
        .traffic = &job->api->traffic,
        .grant = &job->call->request.grant,
        .entry = entry,
        .task = task,
        .trial_id = job->match.trial_id,
        .ask = &job->ask,
        .export = &job->export,
        .reply = reply,
        .out = &reply->body,
        .fault = fault,
    };
    // Trials handed to a client that has left would stay pending, with nobody at work on them.
    bool has_waited = job->ask.resume;
    if (has_waited && is_abandoned(&task->base)) {
        return FAIL(fault, FAULT_CONFLICT, "connection_closed",
                    "The connection was closed while the ask waited, so nothing was handed out.");
    }
    enum route_scope scope = job->match.route->scope;
    if (scope >= SCOPE_RECORD &&
        !(context.session = (scope == SCOPE_RECORD ? entry_record : entry_session)(entry, fault))) {
        return false;
    }
    reply->status = 200;
    if (reply->has_more) {
        return export_next_part(&context) && end_reply(reply, fault);
    }
    bool repeated;
    if (!job_find_receipt(job, entry, &repeated, fault)) {
        return false;
    }
    if (repeated) {
        return end_reply(reply, fault);
    }
    if (!(has_waited ? job->ask.resume(&context) : run_handler(job, &context))) {
        return false;
    }
    if (!job->ask.resume) {
        return job_add_receipt(job, entry, fault) && end_reply(reply, fault);
    }
    if (!has_waited) {
        job_reserve_key(job, entry);
    }
    return true;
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
    call->unfinished = job;
    call->answer(call);
}

void api_continue(struct api_call *call) {
    struct job *job = call->unfinished;
    call->reply.body.size = 0;
    sessions_submit(job->api->sessions, job->match.name, &job->task);
}

void api_release(struct api_call *call) {
    if (call->unfinished) {
        buffer_free(&call->unfinished->export.metric_names);
    }
    free(call->unfinished);
    buffer_free(&call->request.body);
    reply_free(&call->reply);
}

bool api_admit(const struct request *request, struct fault *fault) {
    const struct grant *grant = &request->grant;
    if (grant_role_everywhere(grant) == ROLE_ADMIN) {
        return true;
    }
    struct route_match match;
    bool is_routed = routes_match(request->method, request->path, &match, fault);
    if (is_routed && match.route->role == ROLE_NONE) {
        return true;
    }
    if (grant->count == 0) {
        return FAIL(
            fault, FAULT_UNAUTHORIZED, "unauthorized",
            "This server needs a valid token, sent as the header Authorization: Bearer TOKEN.");
    }
    // Lists filter themselves, and a path that leads nowhere gets its own error.
    if (!is_routed || match.route->scope == SCOPE_SERVER) {
        return true;
    }
    bool is_whole = match.route->scope == SCOPE_DATABASE;
    return grant_role_for(grant, is_whole ? NULL : match.name) >= match.route->role ||
           FAIL(fault, FAULT_FORBIDDEN, "forbidden",
                "This needs a token with the role %s for %s%s.", role_names[match.route->role - 1],
                is_whole ? "all sessions" : "the session ", match.name);
}

void api_handle(struct api *api, struct api_call *call) {
    struct fault fault;
    struct job job = {
        .task = {.run = run_job, .base = {.done = finish_job, .is_abandoned = is_abandoned}},
        .api = api,
        .call = call};
    struct job *queued = NULL;
    if (routes_match(call->request.method, call->request.path, &job.match, &fault) &&
        job_read_key(&job, &fault) && ((queued = malloc(sizeof job)) || FAIL_NO_MEMORY(&fault))) {
        job.task.reads_only = strcmp(job.match.route->method, "GET") == 0;
        *queued = job;
        sessions_submit(api->sessions,
                        job.match.route->scope == SCOPE_DATABASE ? DATABASE_LANE : job.match.name,
                        &queued->task);
        return;
    }
    reply_problem(&call->reply, &fault);
    if (fault.kind == FAULT_NOT_ALLOWED) {
        reply_add_header(&call->reply, "Allow", "%s", job.match.allowed);
    }
    call->answer(call);
}

void api_dispatch(struct api *api) {
    scheduler_dispatch(sessions_scheduler(api->sessions));
}

bool api_has_work(struct api *api) {
    return scheduler_has_work(sessions_scheduler(api->sessions));
}

void api_work_here(struct api *api) {
    scheduler_work_here(sessions_scheduler(api->sessions));
}

void api_end_waits(struct api *api) {
    scheduler_end_waits(sessions_scheduler(api->sessions));
}
