#include "server/http/gate.h"

#include "server/support/log.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { LONGEST_HOST = 255 };

bool gate_open(struct gate *gate, struct fault *fault) {
    if (gethostname(gate->own_name, sizeof gate->own_name - 1) != 0) {
        gate->own_name[0] = '\0';
    }
    if (!gate->token_file) {
        return true;
    }
    gate->tokens = tokens_load(gate->token_file, fault);
    return gate->tokens && (tokens_count(gate->tokens) > 0 ||
                            FAIL(fault, FAULT_INVALID, "bad_token_file",
                                 "%s has no tokens. Add one with: cmaesd --new-token admin >> FILE",
                                 gate->token_file));
}

void gate_reload(struct gate *gate) {
    struct fault fault;
    struct tokens *tokens = gate->token_file ? tokens_load(gate->token_file, &fault) : NULL;
    if (tokens) {
        tokens_free(gate->tokens);
        gate->tokens = tokens;
        LOG_INFO("tokens reloaded: %zu", tokens_count(tokens));
    } else if (gate->token_file) {
        LOG_ERROR("the tokens stay as they were. %s", fault.detail);
    }
}

void gate_close(struct gate *gate) {
    tokens_free(gate->tokens);
}

// Leaves out the port, since a tunnel or a proxy may change it. False if it is no host.
static bool split_name(const char *host, char name[LONGEST_HOST + 1]) {
    size_t length = host[0] == '[' ? strcspn(host, "]") + 1 : strcspn(host, ":");
    if (length == 0 || length > LONGEST_HOST || length > strlen(host)) {
        return false;
    }
    const char *port = host + length;
    snprintf(name, LONGEST_HOST + 1, "%.*s", (int)length, host);
    return !*port || (*port == ':' && !port[1 + strspn(port + 1, "0123456789")]);
}

bool gate_host_is_valid(const char *host) {
    char name[LONGEST_HOST + 1];
    return split_name(host, name) && !strpbrk(name, "/*, ");
}

static bool have_same_name(const char *host, const char *other) {
    char names[2][LONGEST_HOST + 1];
    return split_name(host, names[0]) && split_name(other, names[1]) &&
           strcasecmp(names[0], names[1]) == 0;
}

static bool is_listed(const struct gate *gate, const char *host, bool on_any_port) {
    for (const char *const *allowed = gate->allowed_hosts; *allowed; allowed++) {
        if (on_any_port ? have_same_name(*allowed, host) : strcasecmp(*allowed, host) == 0) {
            return true;
        }
    }
    return false;
}

// Nobody else can point a bare address at this machine.
static bool is_ours(const struct gate *gate, const char *host) {
    char name[LONGEST_HOST + 1];
    struct in_addr address;
    if (!split_name(host, name)) {
        return false;
    }
    if (inet_pton(AF_INET, name, &address) == 1 &&
        (gate->is_public || ntohl(address.s_addr) >> 24 == IN_LOOPBACKNET)) {
        return true;
    }
    return strcasecmp(name, "localhost") == 0 || strcmp(name, "[::1]") == 0 ||
           is_listed(gate, host, true) ||
           (gate->is_public && (name[0] == '[' || strcasecmp(name, gate->own_name) == 0));
}

// Behind a proxy, the page has a listed name, and the proxy's scheme. Another port of that name
// is another site, unless it is listed too or the request was sent to it.
static bool is_our_page(const struct gate *gate, const char *host, const char *origin) {
    bool is_secure = strncasecmp(origin, "https://", 8) == 0;
    if (!is_secure && strncasecmp(origin, "http://", 7) != 0) {
        return false;
    }
    const char *page_host = origin + (is_secure ? 8 : 7);
    return is_listed(gate, page_host, false) ||
           (host && strcasecmp(page_host, host) == 0 &&
            (is_secure == gate->uses_tls || is_listed(gate, host, true)));
}

bool gate_check_origin(const struct gate *gate, const char *host, const char *origin,
                       struct fault *fault) {
    if (host && !is_ours(gate, host)) {
        return FAIL(fault, FAULT_FORBIDDEN, "foreign_host",
                    "The Host \"%.100s\" is not a name of this server. Use localhost or its "
                    "address, or start it with --allow-host for that name.",
                    host);
    }
    if (origin && !is_our_page(gate, host, origin)) {
        return FAIL(fault, FAULT_FORBIDDEN, "foreign_origin",
                    "A web page of the Origin \"%.100s\" may not use this server. If that is its "
                    "own address, start it with --allow-host for that name and port.",
                    origin);
    }
    return true;
}

struct grant gate_grant(const struct gate *gate, const char *authorization) {
    static const char scheme[] = "Bearer ";
    if (!gate->tokens) {
        return grant_everything();
    }
    if (!authorization || strncasecmp(authorization, scheme, strlen(scheme)) != 0) {
        return (struct grant){0};
    }
    const char *token = authorization + strlen(scheme);
    return tokens_find(gate->tokens, token + strspn(token, " "));
}
