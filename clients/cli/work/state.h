// `cmaes work` is one thread and one loop. Asks, tells and heartbeats are separate requests, and
// none blocks, so a long poll delays neither a heartbeat nor a timeout.
//
// A trial holds a slot from the ask until the daemon has acknowledged its result. So a worker with
// one job is exactly ask, evaluate, tell; and results never pile up while the daemon is away.
#pragma once

#include "clients/cli/http/request.h"
#include "clients/cli/work/result.h"

enum slot_phase { SLOT_FREE, SLOT_RUNNING, SLOT_TELLING };

struct slot {
    enum slot_phase phase;
    uint64_t id;
    struct program program;
    struct result result;
    struct request tell;
};

// Ending the ask that is under way when the worker has to leave.
struct recall {
    bool has_begun;
    struct request probe;
    int64_t hang_up_at; // 0 until the probe is answered
};

// Times are in milliseconds.
struct work {
    struct client *client;
    const char *name; // of the session
    struct recipe recipe;
    char *label;
    int64_t timeout, lease, patience;
    struct slot *slots;
    size_t jobs;

    json_t *spec;     // says how to read a program's output, so no ask goes before it
    char *uid;        // NULL before the first reply
    size_t dimension; // 0 before the first trial
    json_t *stop;     // the reply that said that the session has stopped, or NULL
    struct request spec_request, ask, heartbeat;
    int64_t next_ask, next_heartbeat;
    int64_t wake_at; // for the turn of the loop under way

    // From the first error or signal on.
    int64_t leave_at; // NEVER before that
    enum exit_status outcome;
    struct recall recall;

    // For the progress and the summary.
    uint64_t told[RESULT_STATUS_COUNT];
    json_t *failed_ids; // of the trials that failed before this worker had a result
    uint64_t evaluations;
    double best_value;
    // With several objectives, only the status has the front and the best.
    struct request status_request;
    json_t *status;              // NULL until that is answered
    uint64_t status_evaluations; // as of its last request
    int64_t next_status;
    bool shows_progress, is_cut_off;
    int64_t started_at, next_progress;
};

// state.c
size_t work_count(const struct work *work, enum slot_phase phase);
bool work_is_leaving(const struct work *work);
// Stops the programs and the asking. The first outcome stands.
void work_leave(struct work *work, enum exit_status outcome);
// Says the request's trouble and leaves, unless that has begun.
void work_fail(struct work *work, const struct request *request);
void work_wake_by(struct work *work, int64_t time);
// A third of the lease, so that one lost heartbeat costs nothing.
int64_t work_heartbeat_gap(const struct work *work);
// Closes the object that the caller began in the body, and posts it.
void work_post(struct work *work, struct request *request, const char *route);
// Keeps a request going. Returns whether it is done.
bool work_follow(struct work *work, struct request *request);

// One turn of the loop for each part.
void asks_advance(struct work *work);
void tells_advance(struct work *work);
void heartbeats_advance(struct work *work);
void progress_advance(struct work *work);

// tells.c
void tells_queue(struct slot *slot, struct result result);
// Kills what still runs, and prints the results that the daemon has not acknowledged.
void tells_abandon(struct work *work);

// refund.c
// Returns whether the session has stopped with failures of this worker and no result at all.
bool refund_if_fruitless(struct work *work, const struct options *options);

// progress.c
void progress_start(struct work *work);
void progress_finish(struct work *work, bool as_json);
