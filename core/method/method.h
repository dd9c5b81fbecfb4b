// What an algorithm offers the session. A method minimises over unbounded search coordinates, and
// knows nothing of budgets, restarts or storage. docs/maintaining.md walks through adding one.
//
// The session creates a state for each run. It calls `ask` for every new trial, and `tell` (or
// `take_batch`) whenever a generation closes. After a crash it creates the state again, reads the
// saved fields into it, and repeats the calls that came after the save, all but the asks. So:
//   - `ask` changes no saved field, and takes its random numbers from the request's draw
//   - all else that a later call depends on is a saved field, or follows from the setup
#pragma once

#include "core/base/fault.h"
#include "core/base/tagged.h"
#include "core/history/view.h"
#include "core/method/stop.h"
#include "core/space/pins.h"

enum { METHOD_MAX_OPTIONS = 16 };

enum option_type { OPTION_INTEGER, OPTION_REAL, OPTION_BOOLEAN, OPTION_CHOICE };

// An option's value is a double: the number, 0 or 1, or the index of the choice. NaN is "not
// given".
struct method_option {
    const char *name;
    enum option_type type;
    double min;
    double max;
    const char *const *choices; // ends with NULL
    double fallback;            // NaN if `complete` works it out
    const char *help;
};

// What a method can work with, beyond real variables and values.
enum ability {
    ABLE_STEPS = 1,
    ABLE_CATEGORIES = 2,
    ABLE_RANKS = 4,
    ABLE_CONSTRAINTS = 8,
    ABLE_ALL = 15,        // of those above
    ABLE_OBJECTIVES = 16, // several of them
};

// Steps that have grown this many times over mean that a run has diverged.
#define METHOD_MOST_GROWTH 1e20

// Every method's first option is its population. In a method without one, it has no name.
enum { METHOD_OPTION_POPULATION = 0, METHOD_MAX_POPULATION = 100000 };

struct method_setup {
    const struct space *space; // outlives the method's state, as do the options and the history
    const double *options;
    uint64_t seed;
    uint64_t run; // counted from 0
    size_t population;
    const double *start; // NaN for a category with no favoured choice
    const double *sigma0;
    const struct history_view *history;
    uint64_t first_trial; // the id at which this run begins
    bool starts_afresh;   // it is meant to look elsewhere than the runs before it
};

struct method_tolerances {
    double x;
    double value;
};

struct method_request {
    uint64_t draw;       // names the random numbers of this sample
    uint64_t first_draw; // of this generation
    size_t population;
    const struct pins *pins; // only for `propose`: settings that the trial must have, or NULL
};

struct method_result {
    const double *search;
    uint64_t trial; // its id
    uint64_t draw;
    uint64_t label;     // what `propose` gave it, or 0
    double cost;        // +infinity if the trial failed
    bool late;          // sampled from an earlier distribution
    bool injected;      // changed or brought by the user: its draw says nothing about it
    bool observed;      // the method has seen it already
    const void *source; // the caller's own
};

// Whether the search had no hand in it. See trial_setting_draw.
static inline bool method_result_is_brought(const struct method_result *result) {
    return result->draw >= TRIAL_DRAWS_END;
}

struct method_generation {
    uint64_t first_draw;
    const struct method_result *ranked; // best first
    size_t count;                       // at least 2 in a generation
    size_t population;                  // that a generation should have
    bool are_ranks;                     // the costs say nothing but their order
    double widening;                    // by which noise calls for larger steps
    bool plateau;                       // most of them tie with the best
};

// Its arrays have one number per numeric axis, the mean one per axis. They last until the next call
// to the method.
struct method_report {
    const double *mean;
    const double *deviations;
    const double *axis_lengths;  // ascending, with each axis measured in its own sigma0
    const double *probabilities; // of the choices, category after category
    double sigma;
    double axis_ratio;
    bool correlated;   // the covariance has entries off its diagonal
    const char *model; // the surrogate in use, or NULL
};

enum recommendation {
    RECOMMEND_CENTRE, // of this run or an earlier one, whichever did better
    RECOMMEND_BEST_TRIAL,
    RECOMMEND_ADVISED,
};

// What a method that reads the whole history makes of it.
struct method_advice {
    enum recommendation recommendation;
    const double *setting;     // the advised one, in search coordinates
    bool model_leads;          // and models the measured constraints, so their prices do not matter
    const double *multipliers; // of those constraints, as the model has them
    bool sees_noise;           // that is large enough to change how it searches
    bool repeats_disagree;     // a setting has given two different results
    bool is_exhausted;         // every setting has been tried
    bool is_settled;           // and the best few again
};

// What the record knows of a run whose state cannot be had exactly.
struct method_standing {
    // From the run's last report, with one number per numeric axis. NULL if there has been none
    // since the lasting fields were saved, which are then up to date.
    const double *mean;
    const double *deviations;
    double sigma;
    // The run's latest results that have a value and are valid today, best first. There may be
    // none.
    const struct method_result *ranked;
    size_t count;
};

struct method {
    const char *name;
    const char *summary;
    // From 1. Raise it when a saved field changes its meaning, or the same results lead to other
    // points. A run of another revision is carried over, and not replayed.
    unsigned revision;
    unsigned abilities;
    size_t max_dimension; // 0: that of the space
    bool judges_itself;   // the session's tests on a generation's values do not fit it
    bool keeps_best;      // the best trial is its estimate of the optimum
    bool follows_slopes;  // and so stalls at the kinks that linear constraints make
    const struct method_option *options;
    size_t option_count;
    size_t noise_option; // the index of the option that turns noise handling on, or 0

    // Life cycle

    // Optional: works out the options that depend on the dimension, and refuses what it cannot do.
    bool (*complete)(double *options, const struct space *space, struct fault *fault);
    // About how many bytes a state holds.
    size_t (*footprint)(const double *options, const struct space *space);
    void *(*create)(const struct method_setup *setup); // NULL if there is no memory
    void (*free)(void *state);                         // also of NULL

    // Searching

    bool (*ask)(void *state, const struct method_request *request, double *search,
                struct fault *fault);
    // Optional, for a method that learns nothing.
    bool (*tell)(void *state, const struct method_generation *generation, struct fault *fault);
    // A method that needs exactly its own trials back has these two in place of `tell`, and hands
    // out nothing while it waits. The results are in the order of their draws; one that was given
    // up counts as failed.
    size_t (*batch_size)(const void *state);
    bool (*take_batch)(void *state, const struct method_result *results, struct fault *fault);
    // Optional: results from before the first ask, of which there is at least one. Without it,
    // the method starts from the best of them.
    bool (*warm_start)(void *state, const struct method_generation *data, struct fault *fault);
    // The space's bounds have changed, and with them what coordinates mean. A point that has to
    // move no longer has its cost. Returns whether the method gives up the batch that is out.
    bool (*change_bounds)(void *state, const struct axis *old_axes);
    // Optional.
    unsigned (*stop_reasons)(const void *state, struct method_tolerances tolerances);

    // Only for a method that a model leads

    // How many of the latest results the setup's history is to hold.
    size_t (*history_size)(const struct space *space);
    // In place of `ask`. The label is stored with the trial, and comes back with its result.
    bool (*propose)(void *state, const struct method_request *request, double *search,
                    uint64_t *label, struct fault *fault);
    // A proposal has been handed out. Recovery repeats this, so it consults no model.
    void (*note_proposal)(void *state, uint64_t label);
    // The results so far of a generation that is still open. The history has them already.
    bool (*observe)(void *state, const struct method_generation *news, struct fault *fault);
    // The history has changed in some other way, as by a correction.
    bool (*refit)(void *state, struct fault *fault);
    struct method_advice (*advise)(const void *state);

    // Reports

    // The best estimate of the optimum.
    const double *(*centre)(const void *state);
    void (*report)(void *state, struct method_report *report);
    // Optional: one entry of the covariance, which times sigma squared is that of the samples.
    double (*covariance)(const void *state, size_t row, size_t column);

    // Saved state. It is read into a state that was just created from the same setup.

    // The fields that keep their meaning in every revision, such as where the search stands.
    tagged_walk *lasting_fields;
    // Optional: the others, which only the same revision reads, after the lasting ones.
    tagged_walk *working_fields;
    // Makes a sound state of one that is out of date, of which only the lasting fields may have
    // been read, or nothing. No batch is out.
    bool (*carry_over)(void *state, const struct method_standing *standing, struct fault *fault);
};

// Whether it has no population, so that each step follows from the very results before it.
bool method_is_sequential(const struct method *method);
// The largest population that a run in this dimension may have.
size_t method_population_limit(size_t dimension);
