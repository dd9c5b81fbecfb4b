#include "core/guided/noise_gauge.h"

#include "core/base/size.h"
#include "core/base/vector.h"

#include <math.h>

// Twins disagree if they differ by this share of the spread, and by more than rounding explains.
#define TELLING_SHARE 0.08
#define ROUNDING_SHARE 1e-10
// The mean gap between two standard normal numbers.
#define MEAN_GAP M_2_SQRTPI
enum {
    // The first probe follows so many results without a new best.
    FIRST_WAIT = 10,
    FIRST_WAIT_PER_VARIABLE = 3,
    MOST_DOUBLINGS = 4,
    // One pair may straddle a jump, or hold a slip of the pen. The next ones follow soon.
    DISAGREEMENTS_OF_NOISE = 3,
    WAIT_AFTER_DISAGREEMENT = 3,
};

struct noise_gauge noise_gauge_new(void) {
    return (struct noise_gauge){.best_cost = INFINITY};
}

static bool is_following_up(const struct noise_gauge *gauge) {
    return gauge->in_a_row > 0 || gauge->line_is_open;
}

void noise_gauge_note_result(struct noise_gauge *gauge, double cost) {
    gauge->stale++;
    gauge->waited++;
    if (cost < gauge->best_cost) {
        gauge->best_cost = cost;
        gauge->stale = 0;
        gauge->waited = is_following_up(gauge) || gauge->sees_noise ? gauge->waited : 0;
    }
}

bool noise_gauge_wants_probe(const struct noise_gauge *gauge, const struct space *space) {
    uint64_t wait = FIRST_WAIT + FIRST_WAIT_PER_VARIABLE * space->dimension;
    if (!gauge->sees_noise) {
        wait = is_following_up(gauge) ? WAIT_AFTER_DISAGREEMENT
                                      : wait << size_min(gauge->quiet, MOST_DOUBLINGS);
    }
    return gauge->waited >= wait;
}

void noise_gauge_note_twins(struct noise_gauge *gauge, double first, double second, double spread) {
    double gap = fabs(first - second);
    if (!isfinite(gap)) {
        return;
    }
    bool disagree = gap > TELLING_SHARE * spread && gap > ROUNDING_SHARE * fabs(first);
    gauge->gaps[gauge->gap_count++ % GAUGE_GAPS] = gap;
    // Noise that is still small may soon matter, so it does not lengthen the wait.
    gauge->quiet += gap <= TELLING_SHARE * TELLING_SHARE * TELLING_SHARE * spread;
    gauge->in_a_row = disagree ? gauge->in_a_row + 1 : 0;
    gauge->sees_noise |= gauge->in_a_row >= DISAGREEMENTS_OF_NOISE;
}

// Noise makes a peak of two lines in three, so a line without one only counts one down. Nor
// does it lengthen the wait: its trials are as good as any other samples.
void noise_gauge_note_line(struct noise_gauge *gauge, double probe, double middle, double far,
                           double spread) {
    if (!isfinite(probe - middle)) {
        return;
    }
    gauge->gaps[gauge->gap_count++ % GAUGE_GAPS] = fabs(probe - middle);
    gauge->line_is_open = isnan(far) && probe != middle;
    if (gauge->line_is_open) {
        return;
    }
    if (middle - fmax(probe, far) > TELLING_SHARE * spread) {
        gauge->in_a_row++;
    } else if (gauge->in_a_row > 0) {
        gauge->in_a_row--;
    }
    gauge->sees_noise |= gauge->in_a_row >= DISAGREEMENTS_OF_NOISE;
}

double noise_gauge_level(const struct noise_gauge *gauge) {
    size_t count = size_min(gauge->gap_count, GAUGE_GAPS);
    double mean = 0;
    for (size_t i = 0; i < count; i++) {
        mean += gauge->gaps[i] / (double)count;
    }
    return mean / MEAN_GAP;
}

void noise_gauge_fields(void *state, struct tagged *fields) {
    struct noise_gauge *gauge = state;
    tagged_real(fields, 1, &gauge->best_cost);
    tagged_count(fields, 2, &gauge->stale);
    tagged_count(fields, 3, &gauge->waited);
    tagged_count(fields, 4, &gauge->quiet);
    tagged_count(fields, 5, &gauge->in_a_row);
    tagged_bool(fields, 6, &gauge->sees_noise);
    tagged_count(fields, 7, &gauge->gap_count);
    tagged_reals(fields, 8, gauge->gaps, GAUGE_GAPS);
    tagged_bool(fields, 9, &gauge->line_is_open);
}
