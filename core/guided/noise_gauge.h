// Tells noise from a rugged function, by trying a setting again.
//
// No model can tell the two apart, and they call for opposite things: averaging, or a finer search.
// So when a run stops improving, it spends a trial on a *probe*: its latest setting, moved by a
// hair. Without noise the two results agree, and the next probe waits twice as long.
//
// On a grid the nearest other setting is a whole level away, and differs anyway. There the probes
// make lines of three levels. Near an optimum, only noise makes the middle one the worst.
#pragma once

#include "core/model/dataset.h"

enum { GAUGE_GAPS = 15 };

struct noise_gauge {
    double best_cost;
    uint64_t stale;    // results since that was set
    uint64_t waited;   // results since then, or since the last probe went out
    uint64_t quiet;    // probes that agreed
    uint64_t in_a_row; // probes since then that did not
    bool line_is_open; // on a grid: it has two results, and waits for its third
    bool sees_noise;   // once it does, it does for the rest of the run
    uint64_t gap_count;
    double gaps[GAUGE_GAPS]; // between the latest probes and their twins, as a ring
};

struct noise_gauge noise_gauge_new(void);
void noise_gauge_note_result(struct noise_gauge *gauge, double cost);
bool noise_gauge_wants_probe(const struct noise_gauge *gauge, const struct space *space);
// `spread` is the standard deviation of the latest costs, against which noise is large or small.
void noise_gauge_note_twins(struct noise_gauge *gauge, double first, double second, double spread);
// The costs at three levels in a row, of which the last is NaN if it has not been tried.
void noise_gauge_note_line(struct noise_gauge *gauge, double probe, double middle, double far,
                           double spread);
// The standard deviation of the noise, once it sees noise.
double noise_gauge_level(const struct noise_gauge *gauge);

tagged_walk noise_gauge_fields;
