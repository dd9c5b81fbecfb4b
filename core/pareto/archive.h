// The front as the search keeps it: limited in size, within today's bounds, and with a step size
// for each member. The front that users read is another, which is exact.
#pragma once

#include "core/pareto/frame.h"

// A member, as the start of further trials.
struct parent {
    uint64_t trial;
    double step;    // as a share of each parameter's range
    uint64_t tries; // trials from it that are out, or that gained nothing
};

struct archive {
    const struct history_view *history;
    struct front front;     // its ids are those of the trials
    struct parent *parents; // by rising trial, one for each member
    size_t parent_count;
    size_t parent_capacity;
    bool is_noisy;     // as declared, or as a repeat has shown
    double least_gain; // once it has been full: what a result has to add to get in

    // One for each member, kept until the front or the reference changes.
    double *contributions;
    bool has_contributions;
    double contributions_reference[SPACE_MAX_OBJECTIVES];
};

void archive_init(struct archive *archive, const struct history_view *history);
void archive_free(struct archive *archive);
// The most bytes that it takes.
size_t archive_footprint(size_t objectives);

// These two are false if there is no memory. `point` is work space.
// Offers a row of the history, which enters with this step size. An `estimate` of its costs, unless
// NULL, counts in place of its readings, and of the costs that it has as a member.
bool archive_offer(struct archive *archive, size_t row, const double *estimate, double step,
                   double *point);
// Starts over from all of the history. Members that stay keep their steps.
bool archive_rebuild(struct archive *archive, double step, double *point);
// Drops the members whose rows the history no longer holds. False if there is no memory.
bool archive_drop_forgotten(struct archive *archive);

// It must not be empty.
struct frame archive_frame(const struct archive *archive);
// The setting of the member at this position.
const double *archive_features(const struct archive *archive, size_t position);
// NULL unless the trial is a member.
struct parent *archive_parent(const struct archive *archive, uint64_t trial);
// The position of the member that adds the most to the hypervolume, for the tries that it has had.
size_t archive_most_promising(struct archive *archive, const struct frame *frame);

tagged_walk archive_fields;
