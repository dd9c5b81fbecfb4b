#include "core/pareto/archive.h"

#include "core/base/vector.h"
#include "core/history/hypervolume.h"
#include "core/space/features.h"

#include <stdlib.h>
#include <string.h>

// Four such costs can still be multiplied.
#define LARGEST_COST 1e70
// A full archive drops one in so many members at once.
enum { MEMBERS_PER_DROPPED = 16 };

// Contributions take far longer to find with each further objective.
static size_t most_members(size_t objectives) {
    static const size_t most[] = {[2] = 1000, [3] = 300, [4] = 150};
    return most[objectives];
}

void archive_init(struct archive *archive, const struct history_view *history) {
    *archive = (struct archive){.history = history, .front.objectives = history->space->objectives};
}

void archive_free(struct archive *archive) {
    front_free(&archive->front);
    free(archive->parents);
    free(archive->contributions);
}

size_t archive_footprint(size_t objectives) {
    struct front full = {.objectives = objectives, .capacity = most_members(objectives)};
    return front_memory(&full) + full.capacity * (sizeof(struct parent) + sizeof(double));
}

// Under noise, luck alone extends the ends of the front.
struct frame archive_frame(const struct archive *archive) {
    return frame_around(&archive->front, archive->history,
                        archive->is_noisy ? FRAME_NARROW_MARGIN : FRAME_WIDE_MARGIN);
}

const double *archive_features(const struct archive *archive, size_t position) {
    size_t row = history_view_find_id(archive->history, archive->front.members[position].id);
    // Only a damaged state has a member without a row.
    return history_view_row(archive->history, row < archive->history->count ? row : 0);
}

static size_t parent_position(const struct archive *archive, uint64_t trial) {
    size_t low = 0;
    size_t high = archive->parent_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (archive->parents[middle].trial < trial) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

struct parent *archive_parent(const struct archive *archive, uint64_t trial) {
    size_t position = parent_position(archive, trial);
    bool is_there = position < archive->parent_count && archive->parents[position].trial == trial;
    return is_there ? &archive->parents[position] : NULL;
}

static bool make_room(struct archive *archive) {
    if (archive->parent_count < archive->parent_capacity) {
        return true;
    }
    size_t capacity = 2 * archive->parent_capacity + MEMBERS_PER_DROPPED;
    struct parent *parents = realloc(archive->parents, capacity * sizeof *parents);
    archive->parents = parents ? parents : archive->parents;
    double *contributions = realloc(archive->contributions, capacity * sizeof *contributions);
    archive->contributions = contributions ? contributions : archive->contributions;
    archive->parent_capacity = parents && contributions ? capacity : archive->parent_capacity;
    return parents && contributions;
}

// A trial that has a parent already keeps it.
static bool add_member(struct archive *archive, struct parent parent, const double *costs) {
    archive->has_contributions = false;
    if (!make_room(archive) || !front_add(&archive->front, parent.trial, costs)) {
        return false;
    }
    if (!archive_parent(archive, parent.trial)) {
        size_t position = parent_position(archive, parent.trial);
        struct parent *place = archive->parents + position;
        memmove(place + 1, place, (archive->parent_count++ - position) * sizeof *place);
        *place = parent;
    }
    return true;
}

static void drop_parents_of_no_member(struct archive *archive) {
    if (archive->parent_count == archive->front.count) {
        return;
    }
    archive->has_contributions = false;
    double *is_member = archive->contributions;
    vector_fill(is_member, archive->parent_count, 0);
    for (size_t i = 0; i < archive->front.count; i++) {
        is_member[parent_position(archive, archive->front.members[i].id)] = 1;
    }
    size_t kept = 0;
    for (size_t i = 0; i < archive->parent_count; i++) {
        archive->parents[kept] = archive->parents[i];
        kept += is_member[i] > 0;
    }
    archive->parent_count = kept;
}

static const double *contributions(struct archive *archive, const struct frame *frame) {
    const struct front *front = &archive->front;
    if (!archive->has_contributions ||
        !vector_equal(archive->contributions_reference, frame->reference, front->objectives)) {
        for (size_t i = 0; i < front->count; i++) {
            archive->contributions[i] = hypervolume_contribution(front, i, frame->reference);
        }
        vector_copy(archive->contributions_reference, frame->reference, front->objectives);
        archive->has_contributions = true;
    }
    return archive->contributions;
}

// Two members that are close each add little, but only while the other is there. So the neighbours
// of one that goes are spared.
static void drop_least_useful(struct archive *archive) {
    struct front *front = &archive->front;
    struct frame frame = archive_frame(archive);
    contributions(archive, &frame);
    archive->has_contributions = false;
    double *worth = archive->contributions;
    for (size_t left = front->count / MEMBERS_PER_DROPPED; left > 0; left--) {
        size_t least = 0;
        for (size_t i = 1; i < front->count; i++) {
            least = worth[i] < worth[least] ? i : least;
        }
        archive->least_gain = worth[least] / frame_volume(&frame, front->objectives);
        front_remove(front, least);
        memmove(worth + least, worth + least + 1, (front->count - least) * sizeof *worth);
        worth[least - (least > 0)] = worth[least - (least == front->count)] = INFINITY;
    }
}

static bool has_equal(const struct front *front, const double *costs) {
    for (size_t i = front_position_after(front, costs[0]);
         i > 0 && front->members[i - 1].costs[0] == costs[0]; i--) {
        if (vector_equal(front->members[i - 1].costs, costs, front->objectives)) {
            return true;
        }
    }
    return false;
}

static bool is_too_small_a_gain(const struct archive *archive, const double *costs) {
    const struct front *front = &archive->front;
    size_t most = most_members(front->objectives);
    if (front->count < most - most / MEMBERS_PER_DROPPED) {
        return false;
    }
    for (size_t i = 0; i < front->count; i++) {
        if (costs_beat(costs, front->members[i].costs, front->objectives)) {
            return false;
        }
    }
    struct frame frame = archive_frame(archive);
    return hypervolume_gain(front, costs, frame.reference) <=
           archive->least_gain * frame_volume(&frame, front->objectives);
}

// It may leave parents of no member.
static bool admit(struct archive *archive, size_t row, const double *estimate, double step,
                  double *point) {
    const struct history_view *history = archive->history;
    struct front *front = &archive->front;
    double costs[SPACE_MAX_OBJECTIVES] = {0};
    if (!history_view_front_costs(history, row, costs)) {
        return true;
    }
    for (size_t k = 0; k < front->objectives; k++) {
        costs[k] = vector_clamp(estimate ? estimate[k] : costs[k], -LARGEST_COST, LARGEST_COST);
    }
    if (front_beats(front, costs) || has_equal(front, costs) ||
        is_too_small_a_gain(archive, costs)) {
        return true;
    }
    features_to_point(history->space, history_view_row(history, row), point);
    if (space_nearly_allows(history->space, point) &&
        !add_member(archive, (struct parent){history->ids[row], step, 0}, costs)) {
        return false;
    }
    if (front->count > most_members(front->objectives)) {
        drop_least_useful(archive);
    }
    return true;
}

bool archive_offer(struct archive *archive, size_t row, const double *estimate, double step,
                   double *point) {
    for (size_t i = archive->front.count; i-- > 0;) {
        if (archive->front.members[i].id == archive->history->ids[row]) {
            front_remove(&archive->front, i);
        }
    }
    bool ok = admit(archive, row, estimate, step, point);
    drop_parents_of_no_member(archive);
    return ok;
}

// The latest go first, since they beat most of the others.
bool archive_rebuild(struct archive *archive, double step, double *point) {
    archive->front.count = 0;
    archive->least_gain = 0;
    bool ok = true;
    for (size_t row = archive->history->count; ok && row-- > 0;) {
        ok = admit(archive, row, NULL, step, point);
    }
    drop_parents_of_no_member(archive);
    return ok;
}

bool archive_drop_forgotten(struct archive *archive) {
    bool *is_held = calloc(archive->parent_count + 1, sizeof *is_held);
    if (!is_held) {
        return false;
    }
    for (size_t row = 0; row < archive->history->count; row++) {
        const struct parent *parent = archive_parent(archive, archive->history->ids[row]);
        if (parent) {
            is_held[parent - archive->parents] = true;
        }
    }
    for (size_t i = archive->front.count; i-- > 0;) {
        if (!is_held[parent_position(archive, archive->front.members[i].id)]) {
            front_remove(&archive->front, i);
        }
    }
    free(is_held);
    drop_parents_of_no_member(archive);
    return true;
}

// A step size takes some tries to adapt. After those it falls quickly, since an end of the front
// contributes hundreds of times as much as the others even when it cannot be bettered.
static double patience(const struct parent *parent) {
    double tries = (double)parent->tries;
    return 1 / (sqrt(1 + tries) * (1 + pow(tries / 16, 2)));
}

size_t archive_most_promising(struct archive *archive, const struct frame *frame) {
    const double *gains = contributions(archive, frame);
    size_t best = 0;
    double most = -1;
    for (size_t i = 0; i < archive->front.count; i++) {
        if (gains[i] > most) {
            double promise =
                gains[i] * patience(archive_parent(archive, archive->front.members[i].id));
            best = promise > most ? i : best;
            most = fmax(most, promise);
        }
    }
    return best;
}

struct saved_member {
    struct parent parent;
    double costs[SPACE_MAX_OBJECTIVES];
    size_t objectives;
};

static void member_fields(void *state, struct tagged *fields) {
    struct saved_member *member = state;
    tagged_count(fields, 1, &member->parent.trial);
    tagged_real(fields, 2, &member->parent.step);
    tagged_count(fields, 3, &member->parent.tries);
    tagged_reals(fields, 4, member->costs, member->objectives);
    tagged_require(fields, member->parent.step > 0 && member->parent.step <= 1);
    for (size_t k = 0; k < member->objectives; k++) {
        tagged_require(fields, fabs(member->costs[k]) <= LARGEST_COST);
    }
}

static void read_members(struct archive *archive, struct tagged *fields, unsigned first_tag) {
    archive->front.count = archive->parent_count = 0;
    for (unsigned tag = first_tag; tagged_has(fields, tag); tag++) {
        struct saved_member member = {.objectives = archive->front.objectives};
        tagged_group(fields, tag, member_fields, &member);
        tagged_require(fields, !fields->in.failed &&
                                   !archive_parent(archive, member.parent.trial) &&
                                   add_member(archive, member.parent, member.costs));
    }
    drop_parents_of_no_member(archive);
}

// Each member has a tag of its own.
void archive_fields(void *state, struct tagged *fields) {
    enum { FIRST_MEMBER_TAG = 10 };
    struct archive *archive = state;
    tagged_real(fields, 1, &archive->least_gain);
    tagged_bool(fields, 2, &archive->is_noisy);
    if (tagged_is_reading(fields)) {
        read_members(archive, fields, FIRST_MEMBER_TAG);
        return;
    }
    for (unsigned i = 0; i < archive->front.count; i++) {
        const struct front_member *member = &archive->front.members[i];
        struct saved_member saved = {.parent = *archive_parent(archive, member->id),
                                     .objectives = archive->front.objectives};
        vector_copy(saved.costs, member->costs, saved.objectives);
        tagged_group(fields, FIRST_MEMBER_TAG + i, member_fields, &saved);
    }
}
