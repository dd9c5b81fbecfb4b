// Whether to believe the model, and whether to go on, in words for a person.
#pragma once

#include "core/answers/tradeoffs.h"

struct verdict {
    const char *code;
    char detail[320];
};

// "good", "fair" or "poor". The response needs its process.
struct verdict outlook_trust(const struct response *response);
// "too_early", "no_signal", "improving" or "settled". `recommended` are that setting's features.
struct verdict outlook_by_response(const struct response *response, const double *recommended);
// The same for several objectives, by how their hypervolume has grown. It takes one response for
// each, or NULL where there can be no model. False if there is no memory.
bool outlook_by_tradeoffs(const struct tradeoffs *tradeoffs, const struct response *responses,
                          struct verdict *verdict);
// The id of the feasible, allowed trial that it rates best. 0 if there is none or it is poor.
uint64_t outlook_best_trial(const struct response *response);
// Where there can be no model: by how many results ago the best one came.
struct verdict outlook_by_best(uint64_t results, uint64_t since_best);
