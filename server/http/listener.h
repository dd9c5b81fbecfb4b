// The listening socket.
#pragma once

#include "core/base/fault.h"

struct listener {
    int socket;
    bool is_public;   // not on loopback
    char address[80]; // with the port that was really bound
};

// `address` is HOST:PORT, with an IPv6 host in brackets.
bool listener_open(struct listener *listener, const char *address, bool may_be_public,
                   struct fault *fault);
