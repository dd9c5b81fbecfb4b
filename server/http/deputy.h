// A thread that takes an event loop over when its owner has been away for a millisecond. One of the
// two has the loop at a time, and sees all that the other did.
#pragma once

struct deputy;

struct deputy_loop {
    void (*take_turn)(void *context);
    void *context;
    int wake_signal; // an eventfd that ends the sleep of a turn
};

// The owner calls all of these. NULL if the system has no room for it.
struct deputy *deputy_start(struct deputy_loop loop);
void deputy_lend_loop(struct deputy *deputy);
void deputy_reclaim_loop(struct deputy *deputy);
void deputy_stop(struct deputy *deputy);
