// A model of the response, for people to read: a Gaussian process of the results, with intervals in
// the user's own unit. It is a pure function of the evidence.
#pragma once

#include "core/answers/evidence.h"
#include "core/model/classifier.h"
#include "core/model/gp.h"
#include "core/model/limits.h"

enum { RESPONSE_MOST_SUSPECTS = 5, RESPONSE_TUNINGS = 8 };

// Tuning takes far longer than the rest of a fit. It reads only the earlier results, which seldom
// change, and is kept by a hash of those. A zeroed struct is empty.
struct tunings {
    uint64_t hashes[RESPONSE_TUNINGS];
    double parameters[RESPONSE_TUNINGS][MODEL_MAX_DIMENSION + 1];
    size_t next;
};

// A result that the others contradict. The model leaves it out.
struct suspect {
    uint64_t id;
    double value;
    double expected;
};

struct response {
    const struct evidence *evidence;
    struct dataset data;
    size_t results; // of the evidence, that have a value
    struct gp *gp;  // NULL if the results allow none
    struct suspect suspects[RESPONSE_MOST_SUSPECTS];
    size_t suspect_count;
    double quality; // the share of the variance that it explains in results that it has not seen
    double noise;   // the standard deviation of a measurement
    double stretch; // of its deviations, to fit the errors that it makes

    // From the first call of response_failure_chance on.
    struct dataset outcomes;
    struct classifier *failures;
};

// Nine in ten such intervals hold the truth.
struct prediction {
    double value;
    double low; // of the true value
    double high;
    double result_low; // of one measurement, or the mean of several
    double result_high;
};

// The fewest results with a value that it needs.
size_t response_fewest_results(const struct space *space);

// False if there is no memory; free it even then. It must not move.
bool response_fit(struct response *response, const struct evidence *evidence, bool without_booked,
                  struct tunings *tunings);
void response_free(struct response *response);
size_t response_memory(const struct response *response);

// All that follow need its process.

// The expected cost, as the evidence has them.
double response_cost(const struct response *response, const double *features);
// The same at one of the process's results.
double response_fitted_cost(const struct response *response, size_t index);
struct prediction response_predict(const struct response *response, const double *features,
                                   size_t measurements);
// False if there is no memory.
bool response_failure_chance(struct response *response, const double *features, double *chance);
