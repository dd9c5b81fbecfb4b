// A volume is swept along its first axis, and the cross-section grows by the gain of each member in
// the other axes. A gain is the member's box, less the volume of the others cut to that box (While,
// Bradstreet and Barone 2012). With two axes left, both are staircases.
#include "core/history/hypervolume.h"

#include <string.h>

// Members as seen in the axes from `axis` on, sorted by that.
struct section {
    struct front_member *members;
    size_t count;
    size_t axis;
    size_t end_axis;
    const double *reference;
    struct front_member *work; // for the sections within it
    size_t capacity;           // of each
};

static struct section whole(const struct front *front, const double *reference) {
    return (struct section){.members = front->members,
                            .count = front->count,
                            .end_axis = front->objectives,
                            .reference = reference,
                            .work = front->members + front->capacity,
                            .capacity = front->capacity};
}

static struct section empty_within(const struct section *outer, size_t axis) {
    struct section inner = *outer;
    inner.members = outer->work;
    inner.work += outer->capacity;
    inner.count = 0;
    inner.axis = axis;
    return inner;
}

static double lower(double a, double b) {
    return a < b ? a : b;
}

static bool covers(const struct section *section, const double *costs, const double *others) {
    size_t k = section->axis;
    while (k < section->end_axis && costs[k] <= others[k]) {
        k++;
    }
    return k == section->end_axis;
}

static void insert(struct section *section, const struct front_member *member) {
    struct front_member *members = section->members;
    for (size_t i = section->count; i-- > 0;) {
        if (covers(section, members[i].costs, member->costs)) {
            return;
        }
    }
    size_t kept = 0;
    size_t position = 0;
    for (size_t i = 0; i < section->count; i++) {
        if (!covers(section, member->costs, members[i].costs)) {
            position += members[i].costs[section->axis] < member->costs[section->axis];
            members[kept++] = members[i];
        }
    }
    memmove(members + position + 1, members + position, (kept - position) * sizeof *members);
    members[position] = *member;
    section->count = kept + 1;
}

static double box(const struct section *section, const double *costs) {
    double volume = 1;
    for (size_t k = section->axis; k < section->end_axis; k++) {
        volume *= section->reference[k] - lower(costs[k], section->reference[k]);
    }
    return volume;
}

// The members before `first` must not matter, and the one at `left_out` does not.
static double staircase_gain(const struct section *section, const double *costs, size_t first,
                             size_t left_out) {
    size_t x = section->axis;
    size_t y = x + 1;
    double area = 0;
    double left = costs[x];
    double top = section->reference[y];
    for (size_t i = first; i < section->count && top > costs[y]; i++) {
        const double *step = section->members[i].costs;
        if (i != left_out) {
            double right = lower(step[x], section->reference[x]);
            area += right > left ? (right - left) * (top - costs[y]) : 0;
            left = right > left ? right : left;
            top = lower(top, step[y]);
        }
    }
    return area + (section->reference[x] - lower(left, section->reference[x])) *
                      (top - lower(top, costs[y]));
}

static double volume(const struct section *section);

// NOLINTNEXTLINE(misc-no-recursion): one step for each objective
static double gain(const struct section *section, const double *costs, size_t left_out) {
    if (section->end_axis - section->axis == 2) {
        return staircase_gain(section, costs, 0, left_out);
    }
    double whole_box = box(section, costs);
    if (whole_box == 0) {
        return whole_box;
    }
    struct section others = empty_within(section, section->axis);
    for (size_t i = 0; i < section->count; i++) {
        if (i == left_out) {
            continue;
        }
        struct front_member cut = section->members[i];
        if (covers(section, cut.costs, costs)) {
            return 0;
        }
        for (size_t k = section->axis; k < section->end_axis; k++) {
            cut.costs[k] = cut.costs[k] > costs[k] ? cut.costs[k] : costs[k];
        }
        insert(&others, &cut);
    }
    return whole_box - lower(whole_box, volume(&others));
}

// NOLINTNEXTLINE(misc-no-recursion): one step for each objective
static double volume(const struct section *section) {
    size_t axis = section->axis;
    const double *reference = section->reference;
    struct section across = empty_within(section, axis + 1);
    double sum = 0;
    for (size_t i = 0; i < section->count; i++) {
        const struct front_member *member = &section->members[i];
        if (member->costs[axis] < reference[axis]) {
            sum += (reference[axis] - member->costs[axis]) * gain(&across, member->costs, SIZE_MAX);
            insert(&across, member);
        }
    }
    return sum;
}

static double staircase_area(const struct front *front, const double *reference) {
    double area = 0;
    double top = reference[1];
    for (size_t i = 0; i < front->count && front->members[i].costs[0] < reference[0]; i++) {
        const double *step = front->members[i].costs;
        area += (reference[0] - step[0]) * (top - lower(top, step[1]));
        top = lower(top, step[1]);
    }
    return area;
}

double hypervolume(const struct front *front, const double *reference) {
    if (front->objectives == 2 || front->count == 0) {
        return staircase_area(front, reference);
    }
    struct section section = whole(front, reference);
    return volume(&section);
}

double hypervolume_gain(const struct front *front, const double *costs, const double *reference) {
    if (front->count == 0) {
        return box(&(struct section){.end_axis = front->objectives, .reference = reference}, costs);
    }
    struct section section = whole(front, reference);
    if (front->objectives > 2) {
        return gain(&section, costs, SIZE_MAX);
    }
    size_t after = front_position_after(front, costs[0]);
    return staircase_gain(&section, costs, after - (after > 0), SIZE_MAX);
}

double hypervolume_contribution(const struct front *front, size_t position,
                                const double *reference) {
    struct section section = whole(front, reference);
    const double *costs = front->members[position].costs;
    return front->objectives > 2
               ? gain(&section, costs, position)
               : staircase_gain(&section, costs, position - (position > 0), position);
}
