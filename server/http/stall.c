#include "server/http/stall.h"

#include <gnutls/gnutls.h>
#include <stdint.h>
#include <sys/socket.h>

// Real work can take a few turns between one byte and the next.
enum { MOST_QUIET_TURNS = 16 };

// GnuTLS gives its callbacks nothing but the socket.
static bool is_watching;
static unsigned quiet_turns;

void stall_note_progress(void) {
    quiet_turns = 0;
}

static ssize_t noted(ssize_t moved) {
    if (moved >= 0) {
        stall_note_progress();
    }
    return moved;
}

static ssize_t pull(gnutls_transport_ptr_t socket, void *data, size_t size) {
    return noted(recv((int)(intptr_t)socket, data, size, 0));
}

static ssize_t push(gnutls_transport_ptr_t socket, const giovec_t *parts, int count) {
    struct msghdr message = {.msg_iov = (struct iovec *)parts, .msg_iovlen = (size_t)count};
    return noted(sendmsg((int)(intptr_t)socket, &message, MSG_NOSIGNAL));
}

void stall_watch(struct MHD_Connection *connection) {
    const union MHD_ConnectionInfo *info =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_GNUTLS_SESSION);
    if (info && info->tls_session) {
        gnutls_transport_set_pull_function(info->tls_session, pull);
        gnutls_transport_set_vec_push_function(info->tls_session, push);
        is_watching = true;
    }
}

bool stall_is_likely(void) {
    quiet_turns += quiet_turns < MOST_QUIET_TURNS;
    return is_watching && quiet_turns == MOST_QUIET_TURNS;
}
