#include "server/http/origin.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

// Any port will do, since a tunnel may change it.
static bool names_loopback(const char *host) {
    size_t length = host[0] == '[' ? strcspn(host, "]") + 1 : strcspn(host, ":");
    char name[64];
    if (length >= sizeof name || length > strlen(host)) {
        return false;
    }
    const char *port = host + length;
    if (*port && (*port != ':' || port[1 + strspn(port + 1, "0123456789")])) {
        return false;
    }
    snprintf(name, sizeof name, "%.*s", (int)length, host);
    struct in_addr address;
    if (inet_pton(AF_INET, name, &address) == 1) {
        return ntohl(address.s_addr) >> 24 == IN_LOOPBACKNET;
    }
    return strcasecmp(name, "localhost") == 0 || strcmp(name, "[::1]") == 0;
}

static bool is_same_origin(const char *host, const char *origin) {
    static const char scheme[] = "http://";
    return host && strncasecmp(origin, scheme, strlen(scheme)) == 0 &&
           strcasecmp(origin + strlen(scheme), host) == 0;
}

bool origin_check(const char *host, const char *origin, struct fault *fault) {
    if (host && !names_loopback(host)) {
        return FAIL(fault, FAULT_FORBIDDEN, "foreign_host",
                    "The Host \"%.100s\" is not this machine. Use localhost or 127.0.0.1.", host);
    }
    if (origin && !is_same_origin(host, origin)) {
        return FAIL(fault, FAULT_FORBIDDEN, "foreign_origin",
                    "A web page of the Origin \"%.100s\" may not use this server.", origin);
    }
    return true;
}
