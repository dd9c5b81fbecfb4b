#include "server/http/linger.h"

#include "server/support/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <sys/socket.h>
#include <unistd.h>

enum { LINGER_MS = 5000, DISCARD_PER_TURN = 1 << 20 };

void linger_add(struct linger_list *linger, int socket) {
    int duplicate = linger->count < LINGER_MAX_SOCKETS ? fcntl(socket, F_DUPFD_CLOEXEC, 0) : -1;
    if (duplicate >= 0) {
        linger->sockets[linger->count] = duplicate;
        linger->deadlines[linger->count++] = clock_steady() + LINGER_MS;
    }
}

void linger_watch(const struct linger_list *linger, struct pollfd *watched) {
    for (size_t i = 0; i < linger->count; i++) {
        watched[i] = (struct pollfd){.fd = linger->sockets[i], .events = POLLIN};
    }
}

static bool is_still_open(int socket) {
    char discarded[16384];
    ssize_t size = 1;
    for (ssize_t total = 0; size > 0 && total < DISCARD_PER_TURN; total += size) {
        size = recv(socket, discarded, sizeof discarded, MSG_DONTWAIT);
    }
    return size > 0 || (size < 0 && (errno == EAGAIN || errno == EINTR));
}

void linger_drain(struct linger_list *linger, int64_t now) {
    for (size_t i = linger->count; i-- > 0;) {
        if (now >= linger->deadlines[i] || !is_still_open(linger->sockets[i])) {
            close(linger->sockets[i]);
            linger->count--;
            linger->sockets[i] = linger->sockets[linger->count];
            linger->deadlines[i] = linger->deadlines[linger->count];
        }
    }
}
