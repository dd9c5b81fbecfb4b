// A k-d tree of results that are known in advance, and enter a front one by one. Each step looks
// only at the members nearby, where front.h looks at all of them.
#pragma once

#include "core/history/front.h"

struct cost_tree;

// The first `present` of the members are on the front already. NULL if there is no memory.
struct cost_tree *cost_tree_new(const struct front_member *members, size_t count, size_t present,
                                size_t objectives);
void cost_tree_free(struct cost_tree *tree);

enum cost_tree_entry { ENTRY_ADDS_NOTHING, ENTRY_EXTENDS_FRONT, ENTRY_NO_MEMORY };

// Puts the member with this index on the front unless it is beaten, and takes off those that it
// beats. If it extends the front, `rivals` gets what bounds the region that it adds: the members
// nearby, each with its costs raised to the new one's. Passing NULL saves most of the time.
enum cost_tree_entry cost_tree_enter(struct cost_tree *tree, size_t index, struct front *rivals);
bool cost_tree_is_on_front(const struct cost_tree *tree, size_t index);
