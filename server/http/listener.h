// The listening socket.
#pragma once

#include "core/base/fault.h"

struct listener {
    int socket;
    char url[96]; // with the port that was really bound
};

// `address` is HOST:PORT, with an IPv6 host in brackets. Only loopback addresses are allowed.
bool listener_open(struct listener *listener, const char *address, struct fault *fault);
