// One function per route. Each runs as a task of the scheduler, alone on its session, and writes
// its JSON to `out`. If it fails, what it did and wrote is dropped.
#pragma once

#include "server/access/grant.h"
#include "server/api/codec/emit.h"
#include "server/api/codec/field.h"
#include "server/api/reply.h"
#include "server/api/request_limits.h"
#include "server/api/traffic.h"
#include "server/api/worksheet/sheet_write.h"
#include "server/sessions/reads.h"
#include "server/sessions/sessions.h"

struct context;

// An ask, in a form that outlasts the request's JSON.
struct waiting_ask {
    struct ask_request request;
    struct field steering; // its fields, if it has `given` or `same`. It then never waits.
    char worker[LIMIT_LABEL + 1];
    char uid[SESSION_UID_SIZE];
    int64_t until; // uptime
    // Writes what follows the trials in the reply.
    void (*finish)(const struct context *context);
    // Set while it waits: then this runs in place of the handler.
    bool (*resume)(struct context *context);
};

// How far an export has got.
struct export_cursor {
    struct trial_filter filter; // its limit is what is left
    char uid[SESSION_UID_SIZE];
    struct sheet_layout layout;
    struct buffer metric_names;
    bool semicolon;
};

struct context {
    struct sessions *sessions;
    const struct traffic *traffic;
    const struct grant *grant;
    struct entry *entry;
    struct session_task *task;
    struct session *session; // if the route's scope is a session
    uint64_t trial_id;       // if the path has one
    struct field input;      // the fields of the query and the body
    struct field list;       // the body, if it is a list
    struct buffer *sheet;    // the body, if it is a worksheet or a workbook
    struct waiting_ask *ask;
    struct export_cursor *export;
    struct reply *reply; // its status starts at 200
    struct buffer *out;
    struct fault *fault;
};

bool handle_health(struct context *context);
bool handle_openapi(struct context *context);
bool handle_metrics(struct context *context);
bool handle_backup(struct context *context);
bool handle_algorithms(struct context *context);
bool handle_list(struct context *context);
bool handle_create(struct context *context);
bool handle_get_spec(struct context *context);
bool handle_patch(struct context *context);
bool handle_delete(struct context *context);
bool handle_ask(struct context *context);
bool handle_tell(struct context *context);
bool handle_heartbeat(struct context *context);
bool handle_restart(struct context *context);
bool handle_status(struct context *context);
bool handle_model(struct context *context);
bool handle_predict(struct context *context);
bool handle_front(struct context *context);
bool handle_hypervolume(struct context *context);
bool handle_trials(struct context *context);
bool handle_trial(struct context *context);
bool handle_history(struct context *context);
bool handle_distribution(struct context *context);
bool handle_correct(struct context *context);
bool handle_relearn(struct context *context);
bool handle_export_session(struct context *context);
bool handle_import_session(struct context *context);
bool handle_export(struct context *context);
bool handle_export_workbook(struct context *context);
// Runs in place of handle_export while the reply has more.
bool export_next_part(struct context *context);
