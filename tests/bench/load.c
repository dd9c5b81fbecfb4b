// Evaluators that take no time, on loopback. A general client would cost more than the server does.
//   load PORT SECONDS CONNECTIONS NAME SESSIONS WORK PACE
// The connections are dealt out to the sessions NAME0, NAME1 and so on. WORK is "joined", a tell
// that asks too; "guarded", the same with a worker's name, a lease and an idempotency key; "apart",
// a tell and then an ask; or a route to GET, such as /status.
// With a PACE above 0, one connection sends that many requests a second, and one that is held up by
// the last is timed from when it was due.
// Prints JSON: replies a second, and for each kind of request its latencies in microseconds.
#include "core/base/buffer.h"
#include "core/base/vector.h"

#include <arpa/inet.h>
#include <inttypes.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <time.h>
#include <unistd.h>

enum { MOST_CONNECTIONS = 256, READ_SIZE = 65536, PATIENCE_MS = 30000 };
enum kind { ASK, TELL, GET, KINDS };

struct connection {
    int socket;
    char session[80];
    enum kind kind;
    uint64_t trial; // that it holds, or 0
    double sent_at;
    struct buffer reply;
};

struct load {
    const char *work;
    double interval; // between paced requests, or 0
    double due;
    size_t replies;
    struct buffer latencies[KINDS];
};

static void require(bool condition, const char *what) {
    if (!condition) {
        fprintf(stderr, "load: %s\n", what);
        exit(EXIT_FAILURE);
    }
}

static double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static bool is_joined(const struct load *load) {
    return load->work[0] != '/' && strcmp(load->work, "apart") != 0;
}

// Values are scattered, so that the search never converges.
static uint64_t scatter(uint64_t number) {
    uint64_t mixed = number * 0x9e3779b97f4a7c15;
    return (mixed ^ mixed >> 32) * 0x9e3779b97f4a7c15;
}

// Returns the time from which the next request counts.
static double await_turn(struct load *load) {
    double now = seconds_now();
    if (load->interval == 0) {
        return now;
    }
    load->due = load->due > 0 ? load->due + load->interval : now;
    if (load->due <= now) {
        return load->due;
    }
    usleep((useconds_t)(1e6 * (load->due - now)));
    // Oversleeping is not the server's doing.
    return load->due = seconds_now();
}

static void send_request(struct load *load, struct connection *connection) {
    char body[256] = "";
    char key[64] = "";
    char ask[80] = "";
    const char *route = load->work;
    connection->kind = route[0] == '/' ? GET : connection->trial ? TELL : ASK;
    connection->sent_at = await_turn(load);
    if (strcmp(load->work, "guarded") == 0) {
        snprintf(key, sizeof key, "Idempotency-Key: %016" PRIx64 "%d\r\n",
                 scatter((uint64_t)(1e9 * connection->sent_at)), connection->socket);
        snprintf(ask, sizeof ask, ", \"ask\": {\"worker\": \"node%d\", \"lease\": 60}",
                 connection->socket);
    } else if (is_joined(load)) {
        snprintf(ask, sizeof ask, ", \"ask\": {}");
    }
    if (connection->kind == TELL) {
        snprintf(body, sizeof body, "{\"id\": %" PRIu64 ", \"value\": 0.%" PRIu64 "%s}",
                 connection->trial, scatter(connection->trial) >> 12, ask);
    }
    if (connection->kind != GET) {
        route = connection->kind == ASK ? "/ask" : "/tell";
    }
    char request[640];
    int size = snprintf(request, sizeof request,
                        "%s /v1/sessions/%s%s HTTP/1.1\r\nHost: localhost\r\n%s"
                        "Content-Length: %zu\r\n\r\n%s",
                        connection->kind == GET ? "GET" : "POST", connection->session, route, key,
                        strlen(body), body);
    connection->reply.size = 0;
    require(send(connection->socket, request, (size_t)size, 0) == size, "cannot send");
}

// The body, once it is whole.
static const char *receive(struct connection *connection) {
    static const char length_header[] = "Content-Length: ";
    struct buffer *reply = &connection->reply;
    char *room = buffer_reserve(reply, READ_SIZE);
    ssize_t size = room ? recv(connection->socket, room, READ_SIZE - 1, 0) : -1;
    require(size > 0, "the connection ended");
    reply->size += (size_t)size;
    const char *text = buffer_terminate(reply);
    const char *blank_line = strstr(text, "\r\n\r\n");
    if (!blank_line) {
        return NULL;
    }
    const char *length = strstr(text, length_header);
    require(length && strncmp(text, "HTTP/1.1 200", 12) == 0, text);
    const char *body = blank_line + 4;
    size_t wanted = strtoul(length + strlen(length_header), NULL, 10);
    return (size_t)(body - text) + wanted == reply->size ? body : NULL;
}

static void take_reply(struct load *load, struct connection *connection, const char *body) {
    static const char first_trial[] = "\"trials\": [{\"id\": ";
    double microseconds = 1e6 * (seconds_now() - connection->sent_at);
    buffer_append(&load->latencies[connection->kind], &microseconds, sizeof microseconds);
    load->replies++;
    connection->trial = 0;
    if (connection->kind == ASK || is_joined(load)) {
        const char *trial = strstr(body, first_trial);
        require(trial, body);
        connection->trial = strtoull(trial + strlen(first_trial), NULL, 10);
    }
}

static void connect_to(uint16_t port, int watcher, struct connection *connection) {
    struct sockaddr_in address = {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {0}};
    struct epoll_event event = {EPOLLIN, {.ptr = connection}};
    int on = 1;
    int fresh = connection->socket = socket(AF_INET, SOCK_STREAM, 0);
    require(fresh >= 0 && connect(fresh, (struct sockaddr *)&address, sizeof address) == 0 &&
                setsockopt(fresh, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on) == 0 &&
                epoll_ctl(watcher, EPOLL_CTL_ADD, fresh, &event) == 0,
            "cannot connect");
}

static void print_figures(struct load *load, double seconds) {
    static const char *const names[KINDS] = {"ask", "tell", "get"};
    printf("{\"replies\": %zu, \"rate\": %.1f", load->replies, (double)load->replies / seconds);
    for (size_t kind = 0; kind < KINDS; kind++) {
        double *times = (void *)load->latencies[kind].data;
        size_t count = load->latencies[kind].size / sizeof *times;
        if (count > 0) {
            vector_sort(times, count);
            printf(", \"%s\": {\"median\": %.1f, \"p99\": %.1f, \"longest\": %.1f}", names[kind],
                   times[count / 2], times[count * 99 / 100], times[count - 1]);
        }
    }
    puts("}");
}

int main(int argc, char **argv) {
    static struct connection connections[MOST_CONNECTIONS];
    static struct load load;
    require(argc == 8, "PORT SECONDS CONNECTIONS NAME SESSIONS WORK PACE");
    double seconds = strtod(argv[2], NULL);
    size_t busy = strtoul(argv[3], NULL, 10);
    size_t sessions = strtoul(argv[5], NULL, 10);
    require(busy <= MOST_CONNECTIONS && sessions > 0, "bad number of connections or sessions");
    load.work = argv[6];
    double pace = strtod(argv[7], NULL);
    load.interval = pace > 0 ? 1 / pace : 0;
    int watcher = epoll_create1(0);
    for (size_t i = 0; i < busy; i++) {
        snprintf(connections[i].session, sizeof connections[i].session, "%s%zu", argv[4],
                 i % sessions);
        connect_to((uint16_t)strtoul(argv[1], NULL, 10), watcher, &connections[i]);
    }
    double start = seconds_now();
    for (size_t i = 0; i < busy; i++) {
        send_request(&load, &connections[i]);
    }
    while (busy > 0) {
        struct epoll_event events[MOST_CONNECTIONS];
        int ready = epoll_wait(watcher, events, MOST_CONNECTIONS, PATIENCE_MS);
        require(ready > 0, "no reply");
        bool goes_on = seconds_now() < start + seconds;
        for (int i = 0; i < ready; i++) {
            struct connection *connection = events[i].data.ptr;
            const char *body = receive(connection);
            if (body) {
                take_reply(&load, connection, body);
            }
            if (body && goes_on) {
                send_request(&load, connection);
            }
            busy -= body && !goes_on;
        }
    }
    print_figures(&load, seconds_now() - start);
    return EXIT_SUCCESS;
}
