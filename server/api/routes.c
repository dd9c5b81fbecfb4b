#include "server/api/routes.h"

#include "server/api/codec/form.h"
#include "server/web/assets.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SESSION "/v1/sessions/{name}"

const struct route routes[] = {
    {"GET", "/", ROLE_NONE, SCOPE_SERVER, INPUT_NONE, handle_page},
    {"GET", "/web/{file}", ROLE_NONE, SCOPE_SERVER, INPUT_NONE, handle_page_file},
    {"GET", "/healthz", ROLE_NONE, SCOPE_SERVER, INPUT_NONE, handle_health},
    {"GET", "/openapi.json", ROLE_NONE, SCOPE_SERVER, INPUT_NONE, handle_openapi},
    {"GET", "/metrics", ROLE_VIEWER, SCOPE_SERVER, INPUT_NONE, handle_metrics},
    {"GET", "/v1/backup", ROLE_ADMIN, SCOPE_DATABASE, INPUT_NONE, handle_backup},
    {"GET", "/v1/algorithms", ROLE_VIEWER, SCOPE_SERVER, INPUT_NONE, handle_algorithms},
    {"GET", "/v1/sessions", ROLE_VIEWER, SCOPE_SERVER, INPUT_QUERY, handle_list},
    {"GET", SESSION, ROLE_VIEWER, SCOPE_SESSION, INPUT_NONE, handle_get_spec},
    {"PUT", SESSION, ROLE_WORKER, SCOPE_NAME, INPUT_DOCUMENT, handle_create},
    {"PATCH", SESSION, ROLE_ADMIN, SCOPE_SESSION, INPUT_DOCUMENT, handle_patch},
    {"DELETE", SESSION, ROLE_ADMIN, SCOPE_NAME, INPUT_NONE, handle_delete},
    {"POST", SESSION "/ask", ROLE_WORKER, SCOPE_SESSION, INPUT_FIELDS, handle_ask},
    {"POST", SESSION "/tell", ROLE_WORKER, SCOPE_SESSION, INPUT_RESULTS, handle_tell},
    {"POST", SESSION "/restart", ROLE_ADMIN, SCOPE_SESSION, INPUT_FIELDS, handle_restart},
    {"POST", SESSION "/heartbeat", ROLE_WORKER, SCOPE_SESSION, INPUT_FIELDS, handle_heartbeat},
    {"GET", SESSION "/status", ROLE_VIEWER, SCOPE_SESSION, INPUT_NONE, handle_status},
    {"GET", SESSION "/model", ROLE_VIEWER, SCOPE_SESSION, INPUT_NONE, handle_model},
    {"POST", SESSION "/predict", ROLE_VIEWER, SCOPE_SESSION, INPUT_FIELDS, handle_predict},
    {"GET", SESSION "/front", ROLE_VIEWER, SCOPE_SESSION, INPUT_QUERY, handle_front},
    {"GET", SESSION "/hypervolume", ROLE_VIEWER, SCOPE_SESSION, INPUT_NONE, handle_hypervolume},
    {"GET", SESSION "/trials", ROLE_VIEWER, SCOPE_RECORD, INPUT_QUERY, handle_trials},
    {"GET", SESSION "/trials/{id}", ROLE_VIEWER, SCOPE_RECORD, INPUT_NONE, handle_trial},
    {"PATCH", SESSION "/trials/{id}", ROLE_ADMIN, SCOPE_SESSION, INPUT_FIELDS, handle_correct},
    {"GET", SESSION "/trials.csv", ROLE_VIEWER, SCOPE_RECORD, INPUT_QUERY, handle_export},
    {"GET", SESSION "/trials.xlsx", ROLE_VIEWER, SCOPE_RECORD, INPUT_QUERY, handle_export_workbook},
    {"POST", SESSION "/relearn", ROLE_ADMIN, SCOPE_SESSION, INPUT_FIELDS, handle_relearn},
    {"GET", SESSION "/history", ROLE_VIEWER, SCOPE_SESSION, INPUT_QUERY, handle_history},
    {"GET", SESSION "/distribution", ROLE_VIEWER, SCOPE_SESSION, INPUT_NONE, handle_distribution},
    {"GET", SESSION "/export", ROLE_VIEWER, SCOPE_SESSION, INPUT_NONE, handle_export_session},
    {"POST", SESSION "/import", ROLE_ADMIN, SCOPE_NAME, INPUT_DOCUMENT, handle_import_session},
    {0},
};

struct segment {
    const char *start;
    size_t length;
};

struct captures {
    struct segment name;
    struct segment id;
    const char *file; // the rest of the path, slashes included
};

static bool fits(const char *pattern, const char *path, struct captures *captures) {
    *captures = (struct captures){0};
    while (*pattern) {
        if (strcmp(pattern, "{file}") == 0) {
            captures->file = path;
            return path[0];
        }
        if (*pattern == '{') {
            struct segment *segment = pattern[1] == 'n' ? &captures->name : &captures->id;
            *segment = (struct segment){path, strcspn(path, "/")};
            if (segment->length == 0) {
                return false;
            }
            path += segment->length;
            pattern = strchr(pattern, '}') + 1;
        } else if (*pattern++ != *path++) {
            return false;
        }
    }
    return !path[0] || strcmp(path, "/") == 0;
}

static bool is_session_name(const char *name) {
    size_t length = 0;
    while (isalnum((unsigned char)name[length]) ||
           (length && name[length] && strchr("._-", name[length]))) {
        length++;
    }
    return !name[length] && length < SESSION_NAME_SIZE;
}

static bool read_name(struct segment segment, struct route_match *match, struct fault *fault) {
    char name[3 * SESSION_NAME_SIZE];
    if (segment.length < sizeof name && form_decode(segment.start, segment.length, false, name) &&
        is_session_name(name)) {
        memcpy(match->name, name, strlen(name) + 1);
        return true;
    }
    bool creating =
        strcmp(match->route->method, "PUT") == 0 || match->route->handle == handle_import_session;
    return FAIL(fault, creating ? FAULT_INVALID : FAULT_NOT_FOUND, "invalid_name",
                "A session's name is 1 to 64 letters, digits, dots, dashes and underscores, and "
                "starts with a letter or a digit.");
}

static bool read_id(struct segment segment, struct route_match *match, struct fault *fault) {
    if (strspn(segment.start, "0123456789") != segment.length || segment.length > 16) {
        return FAIL(fault, FAULT_NOT_FOUND, "trial_not_found",
                    "There is no such trial: an id is a whole number, counted from 1.");
    }
    match->trial_id = strtoull(segment.start, NULL, 10);
    return true;
}

static bool refuse_path(const char *path, struct fault *fault) {
    const char *endings[sizeof routes / sizeof *routes] = {0};
    size_t count = 0;
    for (const struct route *route = routes; route->method; route++) {
        if (route->pattern[1] && !strchr(strrchr(route->pattern, '/'), '{')) {
            endings[count++] = strrchr(route->pattern, '/') + 1;
        }
    }
    const char *ending = strrchr(path, '/');
    const char *nearest = ending ? names_nearest(endings, ending + 1) : NULL;
    if (nearest && strcmp(nearest, ending + 1) != 0) {
        return FAIL(fault, FAULT_NOT_FOUND, "route_not_found",
                    "There is no route %.200s. Did you mean \"%s\"?", path, nearest);
    }
    return FAIL(fault, FAULT_NOT_FOUND, "route_not_found",
                "There is no route %.200s. Sessions are at /v1/sessions/NAME, with ask, tell, "
                "status and restart below it.",
                path);
}

static void allow(struct route_match *match, const char *method) {
    size_t used = strlen(match->allowed);
    snprintf(match->allowed + used, sizeof match->allowed - used, "%s%s%s", used ? ", " : "",
             method, strcmp(method, "GET") == 0 ? ", HEAD" : "");
}

bool routes_match(const char *method, const char *path, struct route_match *match,
                  struct fault *fault) {
    *match = (struct route_match){0};
    const char *wanted = strcmp(method, "HEAD") == 0 ? "GET" : method;
    for (const struct route *route = routes; route->method; route++) {
        struct captures captures;
        if (!fits(route->pattern, path, &captures)) {
            continue;
        }
        if (strcmp(route->method, wanted) == 0) {
            match->route = route;
            match->file = captures.file;
            return (!captures.name.start || read_name(captures.name, match, fault)) &&
                   (!captures.id.start || read_id(captures.id, match, fault));
        }
        allow(match, route->method);
    }
    if (!match->allowed[0]) {
        return refuse_path(path, fault);
    }
    if (strcmp(path, "/v1/sessions") == 0 && (!strcmp(method, "POST") || !strcmp(method, "PUT"))) {
        return FAIL(fault, FAULT_NOT_ALLOWED, "method_not_allowed",
                    "This route takes %s, not %s. To create a session, choose a name and send the "
                    "spec with PUT /v1/sessions/NAME.",
                    match->allowed, method);
    }
    return FAIL(fault, FAULT_NOT_ALLOWED, "method_not_allowed",
                "This route takes %s, not %.20s. With curl, choose the method with -X.",
                match->allowed, method);
}
