// A session in memory, together with its place in the file. Only the task that is running under its
// name may touch it, so it has no lock.
#pragma once

#include "core/session/session.h"
#include "server/sessions/budget.h"
#include "server/store/records.h"

enum { SESSION_NAME_SIZE = 65, SESSION_UID_SIZE = 33 };

struct session_identity {
    char name[SESSION_NAME_SIZE];
    char uid[SESSION_UID_SIZE];
    int64_t created_at;
    int64_t updated_at;
};

// Reads a stored spec. It is passed in because this folder knows no JSON.
typedef bool spec_parser(const char *text, struct spec *spec, struct fault *fault);

// What all the sessions of one file have in common.
struct sessions_shared {
    struct store *store;
    spec_parser *parse;
    struct budget budget;
    _Atomic int64_t last_key;
    int64_t started_at; // the time of day that an uptime of 0 stands for
};

struct stored_session {
    // Fixed, and so is the name in `identity`.
    struct sessions_shared *shared;
    struct store *store;
    struct store_stream *stream;

    struct session_identity identity;
    int64_t key;             // in the file; 0 if the name has no session
    struct session *session; // NULL if there is none, or it is damaged
    struct fault *damage;    // why it did not load, or NULL
    struct session *blank;   // if damaged: one from its specs alone, to read trials by; or NULL
    struct budget_share memory;
    bool stale;                   // memory may differ from the file
    bool is_dry_run;              // `session` is a copy that will be dropped
    uint64_t sequence;            // of the last event
    size_t unsaved_bytes;         // of rows since the last snapshot
    int64_t unsaved_microseconds; // that the tasks which wrote them took
    int64_t leases_start_at;      // the uptime at which it was loaded

    // Of the running task.
    struct store_batch *batch;
    int64_t now; // in milliseconds since 1970
    int64_t uptime;
};

void stored_session_init(struct stored_session *stored, struct sessions_shared *shared,
                         const char *name, struct store_stream *stream);
// Frees what memory holds of the session. The name then has none.
void stored_session_forget(struct stored_session *stored);
// Sets its share of the budget to what the session takes now, be that more or less.
void stored_session_count_memory(struct stored_session *stored);
// Blocks until the changes of earlier tasks are committed, so that a read of the file sees them.
bool stored_session_await_commits(struct stored_session *stored, struct fault *fault);
bool stored_session_read_first_spec(struct stored_session *stored, struct buffer *text,
                                    struct fault *fault);
