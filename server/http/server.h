// The HTTP server. One thread does all of its socket work and never blocks: a request is suspended
// while the API works on it, and resumed when its reply is ready.
#pragma once

#include "server/api/api.h"

struct http_server;

// Takes over the listening socket, also on failure.
struct http_server *http_open(int socket, struct api *api, struct fault *fault);
// Serves until `stop_signal` becomes readable and the requests under way are answered.
void http_serve(struct http_server *server, int stop_signal);
void http_close(struct http_server *server);
