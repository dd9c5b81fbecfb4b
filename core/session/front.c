#include "core/session/front.h"

#include "core/base/vector.h"
#include "core/history/shortlist.h"
#include "core/session/state.h"

#include <stdlib.h>
#include <string.h>

enum {
    // A front that is too large to keep is counted again once one in so many results is new.
    RESULTS_PER_UNCOUNTED = 16,
    // A listing is dropped when it has taken so many results without being read.
    MOST_UNREAD = 4096,
};

// The whole front, for as long as somebody reads it.
struct listing {
    bool is_made;
    size_t unread;
    struct sieve sieve;
    struct reference reference;
};

struct front_cache {
    bool has_feasible;
    bool has_invalid; // a result that could be on the front has a setting that is not valid today
    uint64_t counted_at; // how many results there were when the size of the front was last known
    struct shortlist of_all;
    struct shortlist of_valid; // only made if it can differ
    struct listing listing;
    struct front_progress *progress; // or NULL
};

static void forget_listing(struct front_cache *cache) {
    sieve_free(&cache->listing.sieve);
    cache->listing = (struct listing){0};
}

static void forget_progress(struct front_cache *cache) {
    free(cache->progress);
    cache->progress = NULL;
}

void front_cache_free(struct front_cache *cache) {
    if (cache) {
        shortlist_forget(&cache->of_all);
        shortlist_forget(&cache->of_valid);
        forget_listing(cache);
        forget_progress(cache);
    }
    free(cache);
}

size_t front_cache_memory(const struct front_cache *cache) {
    if (!cache) {
        return 0;
    }
    return sizeof *cache + front_memory(&cache->of_all.kept) + front_memory(&cache->of_valid.kept) +
           sieve_memory(&cache->listing.sieve) + (cache->progress ? sizeof *cache->progress : 0);
}

static uint64_t result_count(const struct record *record) {
    return record->history.counts[TRIAL_COMPLETED] + record->history.counts[TRIAL_FAILED];
}

struct reading {
    bool is_eligible; // for the front
    bool is_valid;    // and its setting is valid today
    double costs[SPACE_MAX_OBJECTIVES];
};

static struct reading read_trial(const struct session *session, const struct trial *trial) {
    const struct record *record = &session->record;
    struct reading reading = {0};
    reading.is_eligible = compromise_costs(&record->history.goal, trial, reading.costs);
    reading.is_valid = reading.is_eligible && record_is_valid_today(record, trial);
    session->front->has_feasible |= trial_is_feasible(trial, &record->spec.space);
    session->front->has_invalid |= reading.is_eligible && !reading.is_valid;
    return reading;
}

void front_cache_note_result(struct session *session, const struct trial *trial) {
    struct front_cache *cache = session->front;
    if (!cache) {
        return;
    }
    forget_progress(cache);
    if (cache->of_all.state == SHORTLIST_WHOLE) {
        cache->counted_at = result_count(&session->record);
    }
    struct reading reading = read_trial(session, trial);
    if (!reading.is_eligible) {
        return;
    }
    struct listing *listing = &cache->listing;
    if (listing->is_made && !front_beats(&cache->of_all.kept, reading.costs) &&
        (++listing->unread > MOST_UNREAD ||
         !sieve_add(&listing->sieve, trial->id, reading.costs))) {
        forget_listing(cache);
    }
    struct wishes wishes = wishes_of_goal(&session->record.history.goal);
    shortlist_offer(&cache->of_all, &wishes, trial->id, reading.costs);
    if (reading.is_valid) {
        shortlist_offer(&cache->of_valid, &wishes, trial->id, reading.costs);
    }
}

static void forget_if_cut(struct shortlist *list) {
    if (list->state == SHORTLIST_CUT) {
        shortlist_forget(list);
    }
}

void front_cache_note_event(struct session *session, const struct event *event) {
    struct front_cache *cache = session->front;
    if (event->kind == EVENT_CORRECTION || event_changes_space(event)) {
        front_cache_free(cache);
        session->front = NULL;
    } else if (cache && event->kind == EVENT_SPEC_CHANGE) {
        forget_if_cut(&cache->of_all);
        forget_if_cut(&cache->of_valid);
        forget_progress(cache);
    }
}

static struct front_cache *cache_of(struct session *session, struct fault *fault) {
    if (!session->front && !(session->front = calloc(1, sizeof *session->front))) {
        (void)FAIL_NO_MEMORY(fault);
    }
    return session->front;
}

struct sifting {
    const struct session *session;
    enum front_scope scope;
    struct sieve *sieve;
};

static bool sift_trial(void *context, const struct trial *trial, struct fault *fault) {
    const struct sifting *sifting = context;
    struct reading reading = read_trial(sifting->session, trial);
    bool counts = sifting->scope == FRONT_OF_ALL ? reading.is_eligible : reading.is_valid;
    return !counts || sieve_add(sifting->sieve, trial->id, reading.costs) || FAIL_NO_MEMORY(fault);
}

static bool sift_record(const struct session *session, enum front_scope scope, struct sieve *sieve,
                        struct fault *fault) {
    const struct record *record = &session->record;
    *sieve = (struct sieve){.objectives = record->spec.space.objectives};
    return (record->history.counts[TRIAL_COMPLETED] == 0 ||
            record->journal.scan(record->journal.context, 0, sift_trial,
                                 &(struct sifting){session, scope, sieve}, fault)) &&
           (sieve_settle(sieve) || FAIL_NO_MEMORY(fault));
}

// A listing spares it the record.
static bool remake_shortlist(struct session *session, enum front_scope scope,
                             const struct wishes *wishes, struct fault *fault) {
    struct front_cache *cache = session->front;
    struct shortlist *list = scope == FRONT_OF_ALL ? &cache->of_all : &cache->of_valid;
    struct sieve own = {0};
    struct sieve *sieve = &cache->listing.sieve;
    bool is_listed = scope == FRONT_OF_ALL && cache->listing.is_made;
    if (is_listed && !sieve_settle(sieve)) {
        forget_listing(cache);
        return FAIL_NO_MEMORY(fault);
    }
    bool ok = (is_listed || sift_record(session, scope, &own, fault)) &&
              (shortlist_make(list, is_listed ? sieve : &own, wishes) || FAIL_NO_MEMORY(fault));
    sieve_free(&own);
    if (ok && scope == FRONT_OF_ALL) {
        cache->counted_at = result_count(&session->record);
    }
    return ok;
}

static bool find_compromise(struct session *session, enum front_scope scope,
                            struct compromise *compromise, struct fault *fault) {
    struct front_cache *cache = session->front;
    const struct shortlist *list = scope == FRONT_OF_ALL ? &cache->of_all : &cache->of_valid;
    struct wishes wishes = wishes_of_goal(&session->record.history.goal);
    // A new shortlist is never in doubt.
    return shortlist_compromise(list, &wishes, compromise) ||
           (remake_shortlist(session, scope, &wishes, fault) &&
            shortlist_compromise(list, &wishes, compromise));
}

bool session_compromise(struct session *session, enum front_scope scope,
                        struct compromise *compromise, struct fault *fault) {
    struct front_cache *cache = cache_of(session, fault);
    if (!cache) {
        return false;
    }
    uint64_t results = result_count(&session->record);
    if (results - cache->counted_at > results / RESULTS_PER_UNCOUNTED) {
        forget_if_cut(&cache->of_all);
    }
    return find_compromise(session, FRONT_OF_ALL, compromise, fault) &&
           (scope == FRONT_OF_ALL || !cache->has_invalid ||
            find_compromise(session, scope, compromise, fault));
}

bool session_has_feasible(const struct session *session) {
    return session->front->has_feasible;
}

uint64_t session_front_outlier(const struct session *session, size_t objective) {
    const struct shortlist *list = &session->front->of_all;
    if (list->state != SHORTLIST_WHOLE) {
        return 0;
    }
    struct wishes wishes = wishes_of_goal(&session->record.history.goal);
    double edge = front_chasm_edge(&list->kept, objective);
    uint64_t first = 0;
    for (size_t i = 0; i < list->kept.count; i++) {
        const struct front_member *member = &list->kept.members[i];
        if (member->costs[objective] > edge && (!first || member->id < first) &&
            costs_are_within(member->costs, wishes.limits, wishes.objectives)) {
            first = member->id;
        }
    }
    return first;
}

static int by_id(const void *left, const void *right) {
    uint64_t a = ((const struct front_member *)left)->id;
    uint64_t b = ((const struct front_member *)right)->id;
    return (a > b) - (a < b);
}

static struct reference find_reference(const struct goal *goal, const struct sieve *sieve) {
    double limits[SPACE_MAX_OBJECTIVES];
    for (size_t k = 0; k < sieve->objectives; k++) {
        limits[k] = goal_cost_limit(goal, k);
    }
    struct front_extent extent = sieve_extent(sieve, wishes_of_goal(goal).limits);
    return reference_beyond(&extent, limits, sieve->objectives);
}

// False if there is no memory.
static bool update_listing(struct listing *listing, const struct goal *goal) {
    struct sieve *sieve = &listing->sieve;
    if (sieve->count == 0) {
        return true;
    }
    if (!sieve_settle(sieve)) {
        return false;
    }
    bool has_news = listing->unread > 0;
    listing->unread = 0;
    if (has_news) {
        qsort(sieve->members, sieve->count, sizeof *sieve->members, by_id);
    }
    struct reference reference = find_reference(goal, sieve);
    bool is_same =
        sieve->reference &&
        vector_equal(reference.costs, listing->reference.costs, SPACE_MAX_OBJECTIVES) &&
        memcmp(reference.exponents, listing->reference.exponents, sizeof reference.exponents) == 0;
    listing->reference = reference;
    // The sieve has added the gains of new results. A small front is measured anew all the same, so
    // that not even the last digit depends on when it was read.
    return (is_same && (!has_news || sieve->count > SHORTLIST_MOST)) ||
           sieve_measure(sieve, &listing->reference);
}

static double reference_value(const struct goal *goal, size_t index, double cost) {
    struct goal own = goal_of_objective(goal, index);
    double limit = goal->preferences->limits[index];
    if (!isnan(limit)) {
        return limit;
    }
    return own.matches ? fmin(own.target + cost, DBL_MAX) : goal_value(&own, cost);
}

bool session_list_front(struct session *session, struct front_listing *listing,
                        struct fault *fault) {
    struct front_cache *cache = cache_of(session, fault);
    if (!cache) {
        return false;
    }
    const struct goal *goal = &session->record.history.goal;
    struct listing *kept = &cache->listing;
    kept->is_made = (kept->is_made || sift_record(session, FRONT_OF_ALL, &kept->sieve, fault)) &&
                    (update_listing(kept, goal) || FAIL_NO_MEMORY(fault));
    if (!kept->is_made) {
        forget_listing(cache);
        return false;
    }
    // The next status then counts the same.
    if (cache->of_all.count != kept->sieve.count) {
        forget_if_cut(&cache->of_all);
    }
    *listing = (struct front_listing){
        .members = kept->sieve.members,
        .count = kept->sieve.count,
        .hypervolume = reference_volume_in_units(&kept->reference, kept->sieve.volume)};
    for (size_t k = 0; k < goal->space->objectives; k++) {
        listing->reference[k] = reference_value(goal, k, kept->reference.costs[k]);
    }
    return true;
}

struct tracing {
    const struct goal *goal;
    struct front_progress *progress;
    uint64_t results_per_row;
    uint64_t results;
    struct sieve sieve; // its ids are those of the rows
};

static bool trace_trial(void *context, const struct trial *trial, struct fault *fault) {
    struct tracing *tracing = context;
    if (!trial_status_is_evaluation(trial->status)) {
        return true;
    }
    uint64_t row = tracing->results++ / tracing->results_per_row;
    row = row < FRONT_PROGRESS_ROWS ? row : FRONT_PROGRESS_ROWS - 1;
    tracing->progress->count = row + 1;
    tracing->progress->rows[row].id = trial->id;
    tracing->progress->rows[row].results = tracing->results;
    double costs[SPACE_MAX_OBJECTIVES];
    return !compromise_costs(tracing->goal, trial, costs) ||
           sieve_add(&tracing->sieve, row, costs) || FAIL_NO_MEMORY(fault);
}

// The gains add up to the listing's volume, but for rounding.
static void add_up(struct front_progress *progress, const double *gains,
                   const struct listing *listing) {
    size_t growing = progress->count;
    while (growing > 0 && gains[growing - 1] == 0) {
        growing--;
    }
    double sum = 0;
    for (size_t i = 0; i < progress->count; i++) {
        sum = i + 1 < growing ? fmin(sum + gains[i], listing->sieve.volume) : listing->sieve.volume;
        progress->rows[i].hypervolume = reference_volume_in_units(&listing->reference, sum);
    }
}

const struct front_progress *session_front_progress(struct session *session, struct fault *fault) {
    struct front_cache *cache = session->front;
    if (cache->progress) {
        return cache->progress;
    }
    const struct record *record = &session->record;
    uint64_t results = result_count(record);
    double gains[FRONT_PROGRESS_ROWS] = {0};
    struct tracing tracing = {
        .goal = &record->history.goal,
        .progress = cache->progress = calloc(1, sizeof *cache->progress),
        .results_per_row = 1 + (results - (results > 0)) / FRONT_PROGRESS_ROWS,
        .sieve = {.objectives = record->spec.space.objectives,
                  .reference = &cache->listing.reference,
                  .gains = gains},
    };
    if ((cache->progress || FAIL_NO_MEMORY(fault)) &&
        record->journal.scan(record->journal.context, 0, trace_trial, &tracing, fault) &&
        (sieve_settle(&tracing.sieve) || FAIL_NO_MEMORY(fault))) {
        add_up(cache->progress, gains, &cache->listing);
    } else {
        forget_progress(cache);
    }
    sieve_free(&tracing.sieve);
    return cache->progress;
}
