// The HTTP server. One event loop does all of its socket work and never blocks: a request is
// suspended while the API works on it, and resumed when its reply is ready.
#pragma once

#include "server/api/api.h"
#include "server/http/gate.h"

struct http_server;

// Descriptors that become readable.
struct http_signals {
    int stop;
    int reload;
};

// What these point to outlasts the server.
struct http_settings {
    struct api *api;
    struct gate *gate;
    const char *certificate; // PEM; NULL for plain HTTP
    const char *key;
    bool logs_requests;
    struct http_signals signals;
};

// Whether http_open would take these.
bool http_check_certificate(const char *certificate, const char *key, struct fault *fault);
// Takes over the listening socket, also on failure. One thread calls this and the next two.
struct http_server *http_open(int socket, const struct http_settings *settings,
                              struct fault *fault);
// Serves until it is to stop, and the requests under way are answered.
void http_serve(struct http_server *server);
void http_close(struct http_server *server);
