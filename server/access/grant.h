// What a request may do.
#pragma once

#include <stdbool.h>
#include <stddef.h>

// Each role can do what those before it can.
enum role { ROLE_NONE, ROLE_VIEWER, ROLE_WORKER, ROLE_ADMIN };

// By role, less one; ends with NULL.
extern const char *const role_names[];

enum { GRANT_MAX_RULES = 8, GRANT_GLOB_SIZE = 129 };

// The lines of one token. It is a copy, so it outlasts a reload. A zeroed one allows nothing.
struct grant {
    size_t count;
    struct grant_rule {
        enum role role;
        char glob[GRANT_GLOB_SIZE];
    } rules[GRANT_MAX_RULES];
};

struct grant grant_everything(void);
enum role grant_role_for(const struct grant *grant, const char *session);
// The role that it has for every session, whatever the name.
enum role grant_role_everywhere(const struct grant *grant);
