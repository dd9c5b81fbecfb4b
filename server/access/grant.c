#include "server/access/grant.h"

#include <fnmatch.h>
#include <string.h>

const char *const role_names[] = {"viewer", "worker", "admin", NULL};

struct grant grant_everything(void) {
    return (struct grant){1, {{ROLE_ADMIN, "*"}}};
}

// A NULL session is matched only by a glob that matches every name.
enum role grant_role_for(const struct grant *grant, const char *session) {
    enum role role = ROLE_NONE;
    for (size_t i = 0; i < grant->count; i++) {
        const struct grant_rule *rule = &grant->rules[i];
        bool matches =
            strcmp(rule->glob, "*") == 0 || (session && fnmatch(rule->glob, session, 0) == 0);
        role = matches && rule->role > role ? rule->role : role;
    }
    return role;
}

enum role grant_role_everywhere(const struct grant *grant) {
    return grant_role_for(grant, NULL);
}
