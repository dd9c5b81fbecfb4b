// Whether the results are noisy, as repeats of a setting show. If none comes by itself, the search
// hands one out, called a probe.
#pragma once

#include "core/base/tagged.h"
#include "core/pareto/archive.h"

struct repeats {
    uint64_t probes;     // handed out
    uint64_t last_probe; // the trial of the latest that came back, or 0
    bool has_any;        // a setting has two results
    bool disagree;
};

// Probes can be skipped, fail, or be made at another setting, so only a few are tried.
static inline bool repeats_are_wanted(const struct repeats *repeats) {
    enum { MOST_PROBES = 3 };
    return !repeats->has_any && repeats->probes < MOST_PROBES;
}

// Compares a row of the archive's history with an earlier one of its setting.
void repeats_note_row(struct repeats *repeats, const struct archive *archive, size_t row);
// Starts over from the history, since a correction may have taken back the repeat that differed.
void repeats_reread(struct repeats *repeats, const struct archive *archive);

tagged_walk repeats_fields;
