#include "core/history/cost_tree.h"

#include "core/base/vector.h"

#include <math.h>
#include <stdlib.h>

enum { LEAF_SIZE = 8 };

struct item {
    double costs[SPACE_MAX_OBJECTIVES];
    size_t index; // among the members
    size_t leaf;
    bool is_on_front;
};

// The root is node 1, the children of n are 2n and 2n + 1, and the leaves come last.
struct cost_tree {
    size_t objectives;
    size_t count;
    size_t leaves;
    struct item *items; // leaf by leaf
    size_t *positions;  // of the members among the items
    // By node: the least of each cost among its items on the front, or infinity without any.
    double (*corners)[SPACE_MAX_OBJECTIVES];
    double (*tops)[SPACE_MAX_OBJECTIVES]; // by node: the highest of each cost among all its items
};

// Of a leaf, or of the node after the last one.
static size_t first_item(const struct cost_tree *tree, size_t leaf) {
    return (size_t)((uint64_t)(leaf - tree->leaves) * tree->count / tree->leaves);
}

// Hoare's selection: afterwards no item before `middle` has a higher cost than one from there on.
static void split_at(struct item *items, ptrdiff_t low, ptrdiff_t high, ptrdiff_t middle,
                     size_t axis) {
    while (low < high) {
        double pivot = items[middle].costs[axis];
        ptrdiff_t left = low;
        ptrdiff_t right = high;
        while (left <= right) {
            while (items[left].costs[axis] < pivot) {
                left++;
            }
            while (items[right].costs[axis] > pivot) {
                right--;
            }
            if (left <= right) {
                struct item swapped = items[left];
                items[left++] = items[right];
                items[right--] = swapped;
            }
        }
        low = right < middle ? left : low;
        high = middle < left ? right : high;
    }
}

static void arrange(struct cost_tree *tree) {
    size_t axis = 0;
    for (size_t width = tree->leaves; width > 1; width /= 2) {
        for (size_t leaf = tree->leaves; leaf < 2 * tree->leaves; leaf += width) {
            split_at(tree->items, (ptrdiff_t)first_item(tree, leaf),
                     (ptrdiff_t)first_item(tree, leaf + width) - 1,
                     (ptrdiff_t)first_item(tree, leaf + width / 2), axis);
        }
        axis = (axis + 1) % tree->objectives;
    }
    for (size_t leaf = tree->leaves; leaf < 2 * tree->leaves; leaf++) {
        for (size_t i = first_item(tree, leaf), end = first_item(tree, leaf + 1); i < end; i++) {
            tree->items[i].leaf = leaf;
            tree->positions[tree->items[i].index] = i;
        }
    }
}

static void lower_to(double *corner, const double *costs) {
    for (size_t k = 0; k < SPACE_MAX_OBJECTIVES; k++) {
        corner[k] = costs[k] < corner[k] ? costs[k] : corner[k];
    }
}

static void find_corner(struct cost_tree *tree, size_t node) {
    double *corner = tree->corners[node];
    vector_fill(corner, SPACE_MAX_OBJECTIVES, INFINITY);
    if (node < tree->leaves) {
        lower_to(corner, tree->corners[2 * node]);
        lower_to(corner, tree->corners[2 * node + 1]);
        return;
    }
    for (size_t i = first_item(tree, node), end = first_item(tree, node + 1); i < end; i++) {
        if (tree->items[i].is_on_front) {
            lower_to(corner, tree->items[i].costs);
        }
    }
}

static void raise_to(double *raised, const double *costs, const double *least) {
    for (size_t k = 0; k < SPACE_MAX_OBJECTIVES; k++) {
        raised[k] = costs[k] > least[k] ? costs[k] : least[k];
    }
}

static void find_top(struct cost_tree *tree, size_t node) {
    double *top = tree->tops[node];
    if (node < tree->leaves) {
        raise_to(top, tree->tops[2 * node], tree->tops[2 * node + 1]);
        return;
    }
    vector_fill(top, SPACE_MAX_OBJECTIVES, -INFINITY);
    for (size_t i = first_item(tree, node), end = first_item(tree, node + 1); i < end; i++) {
        raise_to(top, top, tree->items[i].costs);
    }
}

struct cost_tree *cost_tree_new(const struct front_member *members, size_t count, size_t present,
                                size_t objectives) {
    struct cost_tree *tree = malloc(sizeof *tree);
    if (!tree) {
        return NULL;
    }
    size_t leaves = 1;
    while (leaves * LEAF_SIZE < count) {
        leaves *= 2;
    }
    *tree = (struct cost_tree){.objectives = objectives,
                               .count = count,
                               .leaves = leaves,
                               .items = calloc(count + 1, sizeof *tree->items),
                               .positions = calloc(count + 1, sizeof *tree->positions),
                               .corners = calloc(2 * leaves, sizeof *tree->corners),
                               .tops = calloc(2 * leaves, sizeof *tree->tops)};
    if (!tree->items || !tree->positions || !tree->corners || !tree->tops) {
        cost_tree_free(tree);
        return NULL;
    }
    for (size_t i = 0; i < count; i++) {
        tree->items[i] = (struct item){.index = i, .is_on_front = i < present};
        vector_copy(tree->items[i].costs, members[i].costs, objectives);
    }
    arrange(tree);
    for (size_t node = 2 * leaves; --node > 0;) {
        find_corner(tree, node);
        find_top(tree, node);
    }
    return tree;
}

void cost_tree_free(struct cost_tree *tree) {
    if (tree) {
        free(tree->items);
        free(tree->positions);
        free(tree->corners);
        free(tree->tops);
    }
    free(tree);
}

bool cost_tree_is_on_front(const struct cost_tree *tree, size_t index) {
    return tree->items[tree->positions[index]].is_on_front;
}

static void set_on_front(struct cost_tree *tree, struct item *item, bool is_on_front) {
    item->is_on_front = is_on_front;
    for (size_t node = item->leaf; node > 0; node /= 2) {
        find_corner(tree, node);
    }
}

// Whether no cost is higher than the other's. Those of unused objectives are all 0.
static bool covers(const double *costs, const double *others) {
    bool is_higher = false;
    for (size_t k = 0; k < SPACE_MAX_OBJECTIVES; k++) {
        is_higher |= costs[k] > others[k];
    }
    return !is_higher;
}

// An item of the front under this node that is at least as good, or NULL.
// NOLINTNEXTLINE(misc-no-recursion): as deep as the tree
static const struct item *find_cover(const struct cost_tree *tree, size_t node,
                                     const double *costs) {
    if (!covers(tree->corners[node], costs)) {
        return NULL;
    }
    if (node < tree->leaves) {
        const struct item *cover = find_cover(tree, 2 * node, costs);
        return cover ? cover : find_cover(tree, 2 * node + 1, costs);
    }
    for (size_t i = first_item(tree, node), end = first_item(tree, node + 1); i < end; i++) {
        if (tree->items[i].is_on_front && covers(tree->items[i].costs, costs)) {
            return &tree->items[i];
        }
    }
    return NULL;
}

static bool is_covered(const struct front *rivals, const double *raised) {
    for (size_t i = 0; i < rivals->count; i++) {
        if (covers(rivals->members[i].costs, raised)) {
            return true;
        }
    }
    return false;
}

// False if there is no memory.
// NOLINTNEXTLINE(misc-no-recursion): as deep as the tree
static bool gather_rivals(const struct cost_tree *tree, size_t node, const double *costs,
                          struct front *rivals) {
    double raised[SPACE_MAX_OBJECTIVES];
    raise_to(raised, tree->corners[node], costs);
    if (isinf(raised[0]) || is_covered(rivals, raised)) {
        return true;
    }
    if (node < tree->leaves) {
        double other[SPACE_MAX_OBJECTIVES];
        raise_to(raised, tree->corners[2 * node], costs);
        raise_to(other, tree->corners[2 * node + 1], costs);
        size_t nearer = 2 * node + covers(other, raised);
        return gather_rivals(tree, nearer, costs, rivals) &&
               gather_rivals(tree, nearer ^ 1U, costs, rivals);
    }
    bool ok = true;
    for (size_t i = first_item(tree, node), end = first_item(tree, node + 1); ok && i < end; i++) {
        raise_to(raised, tree->items[i].costs, costs);
        ok = !tree->items[i].is_on_front || is_covered(rivals, raised) ||
             front_add(rivals, 0, raised);
    }
    return ok;
}

// From the item's own leaf outwards, since near rivals rule out the most.
static bool find_rivals(const struct cost_tree *tree, const struct item *item,
                        struct front *rivals) {
    rivals->count = 0;
    bool ok = gather_rivals(tree, item->leaf, item->costs, rivals);
    for (size_t node = item->leaf; ok && node > 1; node /= 2) {
        ok = gather_rivals(tree, node ^ 1U, item->costs, rivals);
    }
    return ok;
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as the tree
static void take_off_covered(struct cost_tree *tree, size_t node, const double *costs) {
    if (isinf(tree->corners[node][0]) || !covers(costs, tree->tops[node])) {
        return;
    }
    if (node < tree->leaves) {
        take_off_covered(tree, 2 * node, costs);
        take_off_covered(tree, 2 * node + 1, costs);
        return;
    }
    for (size_t i = first_item(tree, node), end = first_item(tree, node + 1); i < end; i++) {
        if (tree->items[i].is_on_front && covers(costs, tree->items[i].costs)) {
            set_on_front(tree, &tree->items[i], false);
        }
    }
}

enum cost_tree_entry cost_tree_enter(struct cost_tree *tree, size_t index, struct front *rivals) {
    struct item *item = &tree->items[tree->positions[index]];
    const struct item *cover = find_cover(tree, 1, item->costs);
    if (cover) {
        // An equal of a member is a member too.
        if (covers(item->costs, cover->costs)) {
            set_on_front(tree, item, true);
        }
        return ENTRY_ADDS_NOTHING;
    }
    if (rivals && !find_rivals(tree, item, rivals)) {
        return ENTRY_NO_MEMORY;
    }
    take_off_covered(tree, 1, item->costs);
    set_on_front(tree, item, true);
    return ENTRY_EXTENDS_FRONT;
}
