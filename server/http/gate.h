// Who gets in. Web pages must not drive the daemon through the user's browser: a page of another
// site gives itself away by its Origin, and one whose name was pointed at this machine, by the
// Host. Only the server's own thread uses a gate.
#pragma once

#include "server/access/tokens.h"

struct gate {
    const char *const *allowed_hosts; // ends with NULL
    bool is_public;                   // it listens beyond loopback
    bool uses_tls;
    const char *token_file; // or NULL
    struct tokens *tokens;
    char own_name[256];
};

// Its settings are filled in. Release it even on failure.
bool gate_open(struct gate *gate, struct fault *fault);
// A file that is wrong leaves the tokens as they were.
void gate_reload(struct gate *gate);
void gate_close(struct gate *gate);

// NAME or NAME:PORT.
bool gate_host_is_valid(const char *host);

// Any header may be NULL.
bool gate_check_origin(const struct gate *gate, const char *host, const char *origin,
                       struct fault *fault);
struct grant gate_grant(const struct gate *gate, const char *authorization);
