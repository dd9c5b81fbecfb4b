#include "server/http/listener.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REFUSE(...) FAIL(fault, FAULT_INVALID, "bad_address", __VA_ARGS__)

static bool is_port(const char *text) {
    size_t digits = strspn(text, "0123456789");
    return digits > 0 && digits <= 5 && !text[digits] && strtol(text, NULL, 10) <= 65535;
}

static bool resolve(const char *address, struct addrinfo **found, struct fault *fault) {
    const char *colon = strrchr(address, ':');
    size_t length = colon ? (size_t)(colon - address) : 0;
    char host[NI_MAXHOST];
    if (length == 0 || length >= sizeof host || !is_port(colon + 1)) {
        return REFUSE("--listen takes HOST:PORT, such as 127.0.0.1:8420, and not \"%s\".", address);
    }
    size_t bracket = address[0] == '[' && colon[-1] == ']';
    snprintf(host, sizeof host, "%.*s", (int)(length - 2 * bracket), address + bracket);
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    // Clients that try only one of its addresses try this one.
    const char *name = strcmp(host, "localhost") == 0 ? "127.0.0.1" : host;
    int code = getaddrinfo(name, colon + 1, &hints, found);
    return code == 0 || REFUSE("Cannot find the host \"%s\": %s.", host, gai_strerror(code));
}

static bool is_loopback(const struct addrinfo *found) {
    if (found->ai_family == AF_INET) {
        const struct sockaddr_in *address = (const void *)found->ai_addr;
        return ntohl(address->sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
    }
    const struct sockaddr_in6 *address = (const void *)found->ai_addr;
    return found->ai_family == AF_INET6 && IN6_IS_ADDR_LOOPBACK(&address->sin6_addr);
}

static bool describe(struct listener *listener) {
    struct sockaddr_storage bound = {0};
    socklen_t size = sizeof bound;
    char host[INET6_ADDRSTRLEN];
    char port[8];
    if (getsockname(listener->socket, (struct sockaddr *)&bound, &size) != 0 ||
        getnameinfo((struct sockaddr *)&bound, size, host, sizeof host, port, sizeof port,
                    NI_NUMERICHOST | NI_NUMERICSERV) != 0) {
        return false;
    }
    bool v6 = bound.ss_family == AF_INET6;
    snprintf(listener->address, sizeof listener->address, "%s%s%s:%s", v6 ? "[" : "", host,
             v6 ? "]" : "", port);
    return true;
}

// SO_REUSEADDR lets a restarted daemon bind at once. Unlike SO_REUSEPORT, it does not share.
static bool bind_and_listen(struct listener *listener, const struct addrinfo *found) {
    int on = 1;
    listener->socket = socket(found->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    return listener->socket >= 0 &&
           setsockopt(listener->socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
           bind(listener->socket, found->ai_addr, found->ai_addrlen) == 0 &&
           listen(listener->socket, SOMAXCONN) == 0 && describe(listener);
}

bool listener_open(struct listener *listener, const char *address, bool may_be_public,
                   struct fault *fault) {
    *listener = (struct listener){.socket = -1};
    struct addrinfo *found;
    if (!resolve(address, &found, fault)) {
        return false;
    }
    listener->is_public = !is_loopback(found);
    bool ok =
        may_be_public || !listener->is_public ||
        REFUSE(
            "%s is not a loopback address, so anyone who can reach it could change or delete every "
            "session. Give --token-file, or --allow-anonymous if that is what you want.",
            address);
    if (ok && !bind_and_listen(listener, found)) {
        char reason[128];
        ok = REFUSE("Cannot listen on %s: %s. Choose another address with --listen.", address,
                    strerror_r(errno, reason, sizeof reason));
        if (listener->socket >= 0) {
            close(listener->socket);
        }
    }
    freeaddrinfo(found);
    return ok;
}
