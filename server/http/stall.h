// While a TLS handshake waits for its client, libmicrohttpd (0.9.75, with epoll) asks to be run
// again at once, which would take a whole core. Turns that move no bytes give that away.
#pragma once

#include <microhttpd.h>
#include <stdbool.h>

// All three within the event loop.
void stall_watch(struct MHD_Connection *connection);
void stall_note_progress(void);
// Once a turn, when libmicrohttpd claims to have work at hand.
bool stall_is_likely(void);
