// The rows of a session: adding them to a batch, and reading those that are committed.
// Sessions go by their key. Times are milliseconds since 1970.
#pragma once

#include "core/history/row.h"
#include "core/session/event.h"
#include "server/store/store.h"

// Session keys lie below the first, and the numbers of trials, events and generations below the
// second.
#define STORE_SESSION_KEYS ((int64_t)1 << 27)
#define STORE_ROW_NUMBERS ((uint64_t)1 << 36)

struct session_record {
    int64_t key;
    const char *name;
    const char *uid;
    const char *spec; // the first one
    int64_t created_at;
};

// What is kept with a result but does not steer the search. In writing, NULL leaves a field as it
// is and "" clears it.
struct trial_remarks {
    const char *note;
    const char *replicates;  // a JSON list
    const char *metrics;     // a JSON object
    const char *corrections; // a JSON list
    uint64_t origin;         // tells the worksheet row that it came from, or 0; not read back
};

struct trial_record {
    struct trial *trial;
    const double *asked; // if another setting was used, else NULL
    bool is_rank;
    struct trial_remarks remarks;
    const char *worker; // or NULL
    int64_t asked_at;
    int64_t told_at; // 0 if not told
};

// The stamp of an event, or of the last event that a snapshot includes.
struct event_stamp {
    uint64_t sequence;
    int64_t at;
};

struct event_record {
    struct event_stamp stamp;
    enum event_kind kind;
    uint64_t trial;
    struct unpacker data;
    bool is_format_1; // and so has to be translated
};

struct snapshot_record {
    struct event_stamp stamp;
    struct unpacker state;
    bool is_format_1;
};

// The reply to a request that had an idempotency key.
struct receipt_record {
    const char *key;
    uint64_t fingerprint; // of the request
    struct unpacker reply;
};

enum { RECEIPT_LIFE_MS = 24 * 3600 * 1000 };

// Writing. Running out of memory marks the batch's statements as failed.

void store_add_session(struct store_batch *batch, const struct session_record *record);
void store_delete_session(struct store_batch *batch, int64_t session);
void store_add_trial(struct store_batch *batch, int64_t session, const struct space *space,
                     const struct trial *trial, const char *worker, int64_t at);
void store_set_result(struct store_batch *batch, int64_t session, const struct space *space,
                      const struct event *event, int64_t at);
void store_set_remarks(struct store_batch *batch, int64_t session, uint64_t trial,
                       const struct trial_remarks *remarks);
void store_see_worker(struct store_batch *batch, int64_t session, const char *worker, int64_t at);
void store_see_worker_of(struct store_batch *batch, int64_t session, uint64_t trial, int64_t at);
void store_add_receipt(struct store_batch *batch, int64_t session,
                       const struct receipt_record *record, int64_t at);
void store_add_event(struct store_batch *batch, int64_t session, struct event_stamp stamp,
                     const struct event *event, const struct space *space);
// In the rows of the generations from `first` to `last`.
void store_set_best_so_far(struct store_batch *batch, int64_t session, uint64_t first,
                           uint64_t last, double value);
void store_add_generation(struct store_batch *batch, int64_t session,
                          const struct history_row *record);
// The batch is to be the stream's next. A large snapshot makes commits of its own, and waits for
// them. Without memory for it, the last snapshot stays.
void store_set_snapshot(struct store *store, struct store_stream *stream, struct store_batch *batch,
                        int64_t session, struct event_stamp stamp,
                        void (*save)(void *state, struct buffer *out), void *state);

// Reading. A visitor sees each row in order, for the length of its call, and may read further. It
// returns false, with the fault set, to fail the whole read.

typedef bool session_visitor(void *context, const struct session_record *, struct fault *);
typedef bool trial_visitor(void *context, const struct trial_record *, struct fault *);
typedef bool event_visitor(void *context, struct event_record *, struct fault *);
typedef bool snapshot_visitor(void *context, struct snapshot_record *, struct fault *);
typedef void worker_visitor(void *context, const char *name, int64_t last_seen);
typedef bool receipt_visitor(void *context, const struct receipt_record *, struct fault *);

enum { TRIAL_ANY_STATUS = -1 };

struct trial_filter {
    int status;
    uint64_t after;
    size_t limit;
    uint64_t every; // only the multiples of this id; 0 is as 1
};

static inline struct trial_filter trial_filter_after(uint64_t id) {
    return (struct trial_filter){TRIAL_ANY_STATUS, id, STORE_ROW_NUMBERS, 1};
}

// If there is no such trial, it gives the next.
static inline struct trial_filter trial_filter_at(uint64_t id) {
    return (struct trial_filter){TRIAL_ANY_STATUS, id - 1, 1, 1};
}

// The one with this name, or all if it is NULL.
bool store_read_sessions(struct store *store, const char *name, session_visitor *visit,
                         void *context, struct fault *fault);
// A damaged point reads as NaNs. Looking for pending trials reads all the others too.
bool store_read_trials(struct store *store, int64_t session, const struct space *space,
                       const struct trial_filter *filter, trial_visitor *visit, void *context,
                       struct fault *fault);
// Fills in the trial that has trial->id, which must be there.
bool store_read_trial(struct store *store, int64_t session, const struct space *space,
                      struct trial *trial, bool as_asked, struct fault *fault);
// The id is 0 if there is none.
bool store_read_origin(struct store *store, int64_t session, uint64_t origin, uint64_t *id,
                       struct fault *fault);
// Appends each name with its NUL.
bool store_read_metric_names(struct store *store, int64_t session, struct buffer *names,
                             struct fault *fault);
bool store_read_events(struct store *store, int64_t session, uint64_t after, event_visitor *visit,
                       void *context, struct fault *fault);
// Only the events that changed the spec.
bool store_read_spec_changes(struct store *store, int64_t session, event_visitor *visit,
                             void *context, struct fault *fault);
bool store_read_snapshot(struct store *store, int64_t session, snapshot_visitor *visit,
                         void *context, struct fault *fault);
bool store_read_generation(struct store *store, int64_t session, uint64_t generation,
                           size_t dimension, history_row_visitor *visit, void *context,
                           struct fault *fault);
// The `limit` most recently seen, by name.
bool store_read_workers(struct store *store, int64_t session, size_t limit, worker_visitor *visit,
                        void *context, struct fault *fault);
// 0 if there is no receipt.
bool store_read_last_receipt_time(struct store *store, uint64_t *at, struct fault *fault);
bool store_read_receipt(struct store *store, int64_t session, const char *key, int64_t now,
                        receipt_visitor *visit, void *context, struct fault *fault);
