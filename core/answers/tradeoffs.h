// What the results of several objectives say together: how their front has grown lately, and which
// of its members are really best once the models have averaged the noise out.
#pragma once

#include "core/answers/response.h"
#include "core/history/compromise.h"

// A trial that can be on the front.
struct outcome {
    uint64_t id;
    size_t place; // how many results came before it
    bool is_valid_today;
    double costs[SPACE_MAX_OBJECTIVES]; // as measured; after tradeoffs_estimate, as estimated
};

// It starts as a zeroed struct with its goal.
struct tradeoffs {
    const struct goal *goal;
    size_t results; // failures included
    size_t brought; // as in the evidence
    size_t valued;
    size_t count;
    size_t capacity;
    struct outcome *outcomes;
    // The members of the front of valid settings whose estimates no other's beat, with those.
    struct front estimated;
};

void tradeoffs_free(struct tradeoffs *tradeoffs);
size_t tradeoffs_memory(const struct tradeoffs *tradeoffs);

// All that follow are false if there is no memory.

// Takes each trial in turn.
bool tradeoffs_add(struct tradeoffs *tradeoffs, const struct trial *trial, bool is_valid_today);
// Takes one response per objective, fitted to the same trials. One without a process changes
// nothing.
bool tradeoffs_estimate(struct tradeoffs *tradeoffs, const struct response *responses);

// How much an objective's costs say.
struct resolution {
    bool is_ignored;   // they are only luck
    double least_span; // a front that is narrower counts as this wide
    double noise;
};

// Both are shares of today's hypervolume.
struct growth {
    double gain;
    double noise; // what moving the front by the noise in one objective would gain, on average
};

// Of the latest `recent` results. There must be an outcome.
bool tradeoffs_growth(const struct tradeoffs *tradeoffs, const struct resolution *resolutions,
                      size_t recent, struct growth *growth);
