// The front of a session with several objectives, from the record alone. What is worked out from it
// is kept, and follows new results, so that the record seldom has to be read again.
#pragma once

#include "core/history/compromise.h"
#include "core/session/event.h"

struct session;
struct front_cache;
struct notice;

enum front_scope { FRONT_OF_ALL, FRONT_OF_VALID_TODAY };

// The id is exact. Past SHORTLIST_MOST members, the counts lag by up to a sixteenth of the trials.
bool session_compromise(struct session *session, enum front_scope scope,
                        struct compromise *compromise, struct fault *fault);
// After that: whether any result meets the measured constraints, be it with a missing reading.
bool session_has_feasible(const struct session *session);
// Likewise: a member within the limits that lies beyond a chasm in this objective (see
// front_chasm_edge), or 0.
uint64_t session_front_outlier(const struct session *session, size_t objective);
// Likewise: writes at most one warning about the compromise of all trials, and returns how many.
size_t session_front_warnings(const struct session *session, const struct compromise *compromise,
                              struct notice *notices);
// The trial whose setting session_recommend gives, or 0 if none is valid today. It needs the
// search.
bool session_recommend_trial(struct session *session, uint64_t *id, struct fault *fault);

struct front_listing {
    const struct front_member *members; // by rising id; they last until the next call or command
    size_t count;
    double reference[SPACE_MAX_OBJECTIVES]; // as values; only if there are members
    double hypervolume;
};

bool session_list_front(struct session *session, struct front_listing *listing,
                        struct fault *fault);

enum { FRONT_PROGRESS_ROWS = 200 };

struct front_progress {
    size_t count;
    struct {
        uint64_t id;
        uint64_t results; // completed and failed trials up to that id
        double hypervolume;
    } rows[FRONT_PROGRESS_ROWS];
};

// After session_list_front. It lasts until the next command. NULL on failure.
const struct front_progress *session_front_progress(struct session *session, struct fault *fault);

// For the session itself.
void front_cache_note_result(struct session *session, const struct trial *trial);
void front_cache_note_event(struct session *session, const struct event *event);
// These take NULL.
size_t front_cache_memory(const struct front_cache *cache);
void front_cache_free(struct front_cache *cache);
