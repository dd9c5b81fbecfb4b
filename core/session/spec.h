// What a session is to optimise, and how.
#pragma once

#include "core/policy/restarts.h"
#include "core/space/choices.h"

// The part of a spec that may change during a session.
struct spec_change {
    struct stop_rules stop;
    struct preferences preferences; // only with several objectives
    char *description;              // or NULL
    double *bounds; // as for space_set_bounds; NULL in a spec, and where they stay as they are
    struct choice_change choices; // empty in a spec
};

// The results that a spec's memory allows for, in the history that models read.
enum { SPEC_USUAL_ROWS = 120 };

enum spec_direction { SPEC_MINIMIZE, SPEC_MAXIMIZE, SPEC_MATCH };

struct spec {
    struct space space;
    struct objective objectives[SPACE_MAX_OBJECTIVES]; // the first also serves a single one
    uint64_t seed;
    const struct method *method;
    double options[METHOD_MAX_OPTIONS];
    struct restart_rules restarts;
    bool generational;     // hand out one generation and wait, or else never wait
    bool adapt_population; // let it grow with the lag
    bool handles_noise;
    // Only a population was given, which implies `cma-es` where the user may have meant `auto`.
    bool algorithm_was_implied;
    struct spec_change changeable;
};

// No space and no method yet, no option given, and the default stop rules.
struct spec spec_blank(void);
// These two come once the space and a listed method are set. They give the options that are NaN
// their defaults, and set what follows from them.
// For a new spec: refuses what the method cannot do.
bool spec_complete_options(struct spec *spec, struct fault *fault);
// For a stored one: whatever it has stays as it is.
void spec_restore_options(struct spec *spec);
// Releases what the spec holds, not the struct. Safe on a zeroed one.
void spec_free(struct spec *spec);

enum spec_direction spec_direction(const struct objective *objective);

// About how many bytes the search takes in memory, and at most in a snapshot.
size_t spec_search_footprint(const struct spec *spec);
// About the most bytes that a session takes with this population and so many trials in play.
uint64_t spec_memory(const struct spec *spec, size_t population, size_t trials);

// Reading allocates the description, the bounds and the choices, which must be zeroed, for the
// caller to free.
void spec_change_walk(struct spec_change *change, const struct space *space, struct tagged *fields);
