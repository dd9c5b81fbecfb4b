// What the results of several objectives say together: how their front has grown lately, and which
// of them is the compromise once the models have averaged the noise out.
#pragma once

#include "core/answers/response.h"
#include "core/history/compromise.h"

// A trial that can be on the front.
struct outcome {
    uint64_t id;
    size_t place; // how many results came before it
    bool is_valid_today;
    double costs[SPACE_MAX_OBJECTIVES];
    double estimates[SPACE_MAX_OBJECTIVES]; // of the true costs; the same where there is no model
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
};

void tradeoffs_free(struct tradeoffs *tradeoffs);
size_t tradeoffs_memory(const struct tradeoffs *tradeoffs);

// Takes each trial in turn. This and the others are false if there is no memory.
bool tradeoffs_add(struct tradeoffs *tradeoffs, const struct trial *trial, bool is_valid_today);
// Then takes the response of each objective that has a process, fitted to the same trials.
void tradeoffs_estimate(struct tradeoffs *tradeoffs, const struct response *response);

// These two are about the settings that are valid today, and give the id 0 for none.
// The compromise on the front of the estimates. A lucky reading hides nothing from that front.
bool tradeoffs_estimated_compromise(const struct tradeoffs *tradeoffs, uint64_t *id);
// A suspect without which the readings would have another compromise. It need not be the compromise
// itself: a slip also hides other trials, and stretches the scale.
bool tradeoffs_decisive_suspect(const struct tradeoffs *tradeoffs, const struct response *responses,
                                uint64_t *id);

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
