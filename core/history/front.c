#include "core/history/front.h"

#include "core/base/vector.h"

#include <stdlib.h>
#include <string.h>

// In spans of the members below it.
#define CHASM_WIDTH 1000
enum { FIRST_CAPACITY = 16, FEWEST_BELOW_CHASM = 4 };

// Each objective past the second adds a step to the recursion of hypervolume.c, with two lists.
static size_t list_count(const struct front *front) {
    return 1 + 2 * (front->objectives - 2);
}

void front_free(struct front *front) {
    free(front->members);
    *front = (struct front){.objectives = front->objectives};
}

size_t front_memory(const struct front *front) {
    return front->capacity * list_count(front) * sizeof *front->members;
}

bool costs_beat(const double *costs, const double *others, size_t objectives) {
    bool is_lower = false;
    for (size_t k = 0; k < objectives; k++) {
        if (costs[k] > others[k]) {
            return false;
        }
        is_lower |= costs[k] < others[k];
    }
    return is_lower;
}

size_t front_position_after(const struct front *front, double first_cost) {
    size_t low = 0;
    size_t high = front->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (front->members[middle].costs[0] <= first_cost) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

// With two objectives the second cost falls as the first rises, so the nearest member decides.
bool front_beats(const struct front *front, const double *costs) {
    size_t end = front_position_after(front, costs[0]);
    size_t first = front->objectives == 2 && end > 0 ? end - 1 : 0;
    for (size_t i = end; i-- > first;) {
        if (costs_beat(front->members[i].costs, costs, front->objectives)) {
            return true;
        }
    }
    return false;
}

static bool make_room(struct front *front) {
    if (front->count < front->capacity) {
        return true;
    }
    size_t capacity = FIRST_CAPACITY + front->capacity + front->capacity / 2;
    void *members = realloc(front->members, capacity * list_count(front) * sizeof *front->members);
    if (members) {
        front->members = members;
        front->capacity = capacity;
    }
    return members;
}

static void drop_beaten(struct front *front, const double *costs) {
    struct front_member *members = front->members;
    size_t kept = front_position_after(front, nextafter(costs[0], -INFINITY));
    size_t i = kept;
    for (; i < front->count && (front->objectives > 2 || members[i].costs[1] >= costs[1]); i++) {
        if (!costs_beat(costs, members[i].costs, front->objectives)) {
            members[kept++] = members[i];
        }
    }
    memmove(members + kept, members + i, (front->count - i) * sizeof *members);
    front->count -= i - kept;
}

bool front_add(struct front *front, uint64_t id, const double *costs) {
    if (front_beats(front, costs)) {
        return true;
    }
    if (!make_room(front)) {
        return false;
    }
    drop_beaten(front, costs);
    size_t position = front_position_after(front, costs[0]);
    struct front_member *member = front->members + position;
    memmove(member + 1, member, (front->count++ - position) * sizeof *member);
    *member = (struct front_member){.id = id};
    vector_copy(member->costs, costs, front->objectives);
    return true;
}

void front_remove(struct front *front, size_t position) {
    struct front_member *member = front->members + position;
    memmove(member, member + 1, (--front->count - position) * sizeof *member);
}

double front_chasm_edge(const struct front *front, size_t objective) {
    double best = INFINITY;
    double worst = -INFINITY;
    for (size_t i = 0; i < front->count; i++) {
        double cost = front->members[i].costs[objective];
        best = cost < best ? cost : best;
        worst = cost > worst ? cost : worst;
    }
    double edge = best;
    size_t below = 0;
    for (size_t i = 0; i < front->count; i++) {
        double cost = front->members[i].costs[objective];
        bool is_below = cost < best / 2 + worst / 2;
        below += is_below;
        edge = is_below && cost > edge ? cost : edge;
    }
    bool has_chasm =
        below >= FEWEST_BELOW_CHASM && edge > best && worst - best > CHASM_WIDTH * (edge - best);
    return has_chasm ? edge : INFINITY;
}

bool costs_are_within(const double *costs, const double *limits, size_t objectives) {
    size_t within = 0;
    while (within < objectives && !(costs[within] > limits[within])) {
        within++;
    }
    return within == objectives;
}

struct front_extent front_extent(const struct front *front, const double *limits) {
    struct front_extent extent = {0};
    for (size_t i = 0; i < front->count; i++) {
        extent.count += costs_are_within(front->members[i].costs, limits, front->objectives);
    }
    vector_fill(extent.best, front->objectives, INFINITY);
    vector_fill(extent.worst, front->objectives, -INFINITY);
    for (size_t i = 0; i < front->count; i++) {
        const double *costs = front->members[i].costs;
        bool counts = extent.count == 0 || costs_are_within(costs, limits, front->objectives);
        for (size_t k = 0; counts && k < front->objectives; k++) {
            extent.best[k] = costs[k] < extent.best[k] ? costs[k] : extent.best[k];
            extent.worst[k] = costs[k] > extent.worst[k] ? costs[k] : extent.worst[k];
        }
    }
    return extent;
}
