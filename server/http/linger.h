// Sockets whose request was refused before its body arrived. Closing one with unread data resets
// it, and a client that writes first and reads later would see a broken pipe and not the reason.
// So the rest is read and thrown away, for a few seconds at most.
#pragma once

#include <poll.h>
#include <stddef.h>
#include <stdint.h>

enum { LINGER_MAX_SOCKETS = 64 };

// A zeroed struct is empty.
struct linger_list {
    int sockets[LINGER_MAX_SOCKETS];
    int64_t deadlines[LINGER_MAX_SOCKETS];
    size_t count;
};

// Keeps a duplicate of the socket, if there is room.
void linger_add(struct linger_list *linger, int socket);
// Fills in linger->count entries.
void linger_watch(const struct linger_list *linger, struct pollfd *watched);
// Reads what has arrived, and closes those that are finished or out of time at `now`.
void linger_drain(struct linger_list *linger, int64_t now);
