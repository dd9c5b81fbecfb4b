// Everything that happens to a session is an event. Commands decide which events happen; recovery
// only applies them, so it follows the same course even where a later release would decide
// otherwise.
#pragma once

#include "core/history/trial_list.h"
#include "core/session/spec.h"

enum event_kind {
    EVENT_ASK,
    EVENT_TELL,
    EVENT_GENERATION, // closes the open one
    EVENT_RESTART,
    EVENT_SPEC_CHANGE,
    EVENT_EXPIRY,
    EVENT_LEASE,   // gives a pending trial's lease another length
    EVENT_UNASKED, // a result that nobody asked for
    EVENT_WARM_START,
    EVENT_CORRECTION,
    EVENT_RELEARN,
    EVENT_OBSERVATION, // shows a model the results of the open generation
    EVENT_CARRY_OVER,  // the search goes on from a state that could not be had exactly
    EVENT_KIND_COUNT,
};

struct ask_request;

// By kind; ends with NULL. The names are stored.
extern const char *const event_kind_names[];

struct result_event {
    enum trial_status previous;
    enum trial_status status;
    double value;
    bool is_rank;
    double *point;    // the setting that was used, or NULL if it is the one asked
    double *readings; // as in a trial, or NULL
    // In a correction of the best trial: the best of the others, or 0.
    uint64_t runner_up;
    double runner_up_value;
    double *runner_up_readings;
    const void *remarks; // live: whatever else the journal is to keep with the result
};

// A search that takes the place of the session's. It saves recovery the work that led to it.
struct search_event {
    struct unpacker state; // its saved fields
    bool has_parted;       // the trials that are out were not sampled from it
};

// Fields marked "live" are for the journal. They are not packed, and absent in a replay.
struct event {
    enum event_kind kind;
    uint64_t trial; // the first one asked, the one concerned, or 0
    // The revision of the method, in a session's first event and in each that begins a run or
    // replaces its search. Otherwise 0.
    unsigned revision;
    unsigned stop_reasons; // of the run, once the event is applied
    bool is_unjudged;      // the stop reasons were not recorded
    uint64_t elapsed;      // milliseconds since the first ask, as in the history
    union {
        struct {
            size_t count;
            uint64_t lease;
            const char *worker;                 // live
            const struct trial_slot *slots;     // live
            const struct ask_request *steering; // live: the request, if it gives or shares settings
            bool is_booking;                    // live: it gives them all
        } ask;
        struct result_event tell;   // also an expiry, an unasked trial or a correction
        struct search_event search; // of a relearning or a carry-over
        uint64_t lease;
        struct {
            size_t next_population;
            struct cost_summary values; // live; as they were told
        } generation;
        struct {
            struct run_plan plan;
            bool automatic;
        } restart;
        struct spec_change change;
    };
};

bool event_is_result(const struct event *event);
// Packs all but the kind and the trial, as tagged fields.
void event_pack(const struct event *event, const struct space *space, struct buffer *out);
// Completes a zeroed event of which the kind and the trial are set. Release it even on failure.
bool event_unpack(struct event *event, const struct space *space, struct unpacker in,
                  struct fault *fault);
void event_release_unpacked(struct event *event);
