// The route table.
#pragma once

#include "server/api/handlers/handlers.h"
#include "server/api/input.h"

enum route_scope {
    SCOPE_SERVER,
    SCOPE_DATABASE, // all sessions at once
    SCOPE_NAME,     // a name, with or without a session
    SCOPE_RECORD,   // the trials of a session, be it damaged
    SCOPE_SESSION,  // a session that exists
};

struct route {
    const char *method;
    const char *pattern;
    enum role role;
    enum route_scope scope;
    enum input_kind input;
    bool (*handle)(struct context *context);
};

// Ends with a zeroed row.
extern const struct route routes[];

struct route_match {
    const struct route *route;
    char name[SESSION_NAME_SIZE]; // "" outside a session
    uint64_t trial_id;
    const char *file; // of the web page; points into the path
    char allowed[64]; // the methods of the path, for a FAULT_NOT_ALLOWED
};

bool routes_match(const char *method, const char *path, struct route_match *match,
                  struct fault *fault);
