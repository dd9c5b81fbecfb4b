// The state of a session's search: its method's, and that of the policies around it.
//
// It is a cache. It reads the record and never changes it, and losing it loses no result. Recovery
// gets it back exactly by repeating the method's steps since it was saved. Where that cannot be
// trusted, as under another revision of the method, the search is *out of date*: the method takes
// no more steps, and once the record is read, carry_over.h makes a sound state of what is left.
#pragma once

#include "core/policy/estimate.h"
#include "core/policy/lagrangian.h"
#include "core/policy/noise.h"
#include "core/session/record.h"

struct search {
    const struct record *record;
    const struct method *method;
    void *state; // the method's, for this run
    struct progress progress;
    struct noise noise;
    struct lagrangian lagrangian;
    struct history_view view;
    struct estimates estimates;
    uint64_t late_below; // trials before it were sampled from a distribution that was given up
    bool has_seen_noise; // in any run

    // Only during a replay.
    const char *why_out_of_date; // or NULL
    bool has_missed_a_report;    // a generation has closed that the method's state does not show
    bool is_relearning;          // it learns from the results as they are today
    bool has_parted;             // when relearning: from the course that the trials were sampled on
};

// For the record's run, as that began.
struct search *search_new(const struct record *record, struct fault *fault);
void search_free(struct search *search);

// Before the record begins another run, and after it has.
void search_end_run(struct search *search);
bool search_begin_run(struct search *search, struct fault *fault);
// The record says that the run's trials were sampled by this revision of the method.
void search_note_revision(struct search *search, unsigned revision);
// The method's steps no longer lead to where the record says that they did.
void search_lose_step(struct search *search, const char *why);

// How many trials make a generation: its population, and with noise handling their repeats.
size_t search_generation_size(const struct search *search);
// Gives a trial that has its draw a setting.
bool search_sample(struct search *search, struct trial *trial, struct fault *fault);
// A trial with a new draw has been handed out.
void search_note_sample(struct search *search, const struct trial *trial);
struct method_advice search_advice(const struct search *search);
// stop.tol_value as it applies: the default follows the unit of values that a model reads.
double search_tol_value(const struct search *search);
unsigned search_stop_reasons(const struct search *search);

// The settings of the estimates, taken before the bounds change. The caller frees them.
double *search_hold_estimates(const struct search *search);
// After it. Returns whether the method gives up the batch that is out.
bool search_change_bounds(struct search *search, const struct axis *old_axes,
                          const double *held_estimates);
// After a change of choices, which the method's state is sized by. The new state starts from the
// old one's estimate with the run's first step sizes, since another choice may have its optimum
// elsewhere.
bool search_renew_state(struct search *search, const double *held_estimates, struct fault *fault);

// Takes a report, and fills in the distribution's part of a row. `mean` is room for its mean.
void search_describe(struct search *search, struct history_row *row, double *mean);

// Reading comes right after search_begin_run, and takes the fields to be of the run's revision.
tagged_walk search_fields;
