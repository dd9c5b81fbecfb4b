#include "core/answers/outlook.h"

#include "core/base/size.h"
#include "core/base/vector.h"
#include "core/space/features.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#define GOOD_QUALITY 0.8
// Pure noise seldom reaches a quality of this over the root of the results.
#define CHANCE_QUALITY 1.9
#define LEAST_QUALITY 0.15
// A gain is worth going on for if it exceeds the noise times this, and this share of the spread of
// all the values.
#define TELLING_NOISE 0.7
#define TELLING_SPREAD 0.003
// The same for a share of the hypervolume. A front counts as at least this share of the spread
// wide.
#define TELLING_GROWTH 0.005
#define LEAST_SPAN_IN_SPREADS 0.1
enum {
    // Fewer results than these, and one more per parameter, say nothing of the course.
    FEWEST_TO_JUDGE = 8,
    // Only with so many times as many is a poor model a finding.
    FEWEST_TIMES_FOR_NO_SIGNAL = 2,
    // The recent results are one in so many, and at least those that are needed to judge.
    RESULTS_PER_RECENT = 3,
    // By chance, the best of pure noise is among the latest one in so many as seldom as that.
    RESULTS_PER_LATEST = 16,
};

PRINTF_LIKE(2)
static struct verdict say(const char *code, const char *format, ...) {
    struct verdict verdict = {.code = code};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(verdict.detail, sizeof verdict.detail, format, arguments);
    va_end(arguments);
    return verdict;
}

static bool shows_signal(const struct response *response) {
    return response->quality >
           fmax(LEAST_QUALITY, CHANCE_QUALITY / sqrt((double)response->gp->count));
}

static size_t fewest_to_judge(const struct space *space) {
    return FEWEST_TO_JUDGE + space->dimension;
}

struct verdict outlook_trust(const struct response *response) {
    double percent = floor(100 * response->quality);
    if (!shows_signal(response)) {
        return say("poor",
                   "Do not rely on this model: it predicts only %.0f%% of the variation in results "
                   "that it has not seen, which chance can do too.",
                   percent);
    }
    if (response->quality < GOOD_QUALITY ||
        response->results < fewest_to_judge(response->data.space)) {
        return say("fair",
                   "A rough guide: from %zu results, the model predicts %.0f%% of the variation in "
                   "those that it has not seen.",
                   response->results, percent);
    }
    return say("good",
               "The model predicts %.0f%% of the variation in results that it has not seen.",
               percent);
}

struct rated {
    uint64_t id;      // 0 if there is none
    double shortfall; // as fitted
};

// Among the feasible results before an index of the data. `point` is work space if they must lie
// within today's bounds, and NULL otherwise.
static struct rated best_before(const struct response *response, size_t end, double *point) {
    const struct dataset *data = &response->data;
    struct rated best = {0, INFINITY};
    for (size_t a = 0; a < response->gp->count; a++) {
        size_t index = response->gp->sources[a];
        double shortfall =
            evidence_shortfall(response->evidence, response_fitted_cost(response, a));
        if (point) {
            features_to_point(data->space, dataset_row(data, index), point);
        }
        if (index < end && shortfall < best.shortfall &&
            history_view_is_feasible(data->history, data->rows[index]) &&
            (!point || space_allows(data->space, point))) {
            best = (struct rated){dataset_id(data, index), shortfall};
        }
    }
    return best;
}

uint64_t outlook_best_trial(const struct response *response) {
    double *point = shows_signal(response) ? vector_new(response->data.space->count) : NULL;
    uint64_t id = point ? best_before(response, response->data.count, point).id : 0;
    free(point);
    return id;
}

// How many of the results count as recent, or 0 if too few came in a known order.
static size_t count_recent(size_t all, size_t brought) {
    size_t own = all - brought;
    size_t recent =
        all / RESULTS_PER_RECENT < FEWEST_TO_JUDGE ? FEWEST_TO_JUDGE : all / RESULTS_PER_RECENT;
    return own < FEWEST_TO_JUDGE ? 0 : size_min(recent, own);
}

static struct verdict say_too_few_of_its_own(size_t own) {
    return say("too_early",
               "Earlier data show what matters, but not where the search is heading. That takes "
               "%d results of its own, and there are %zu.",
               FEWEST_TO_JUDGE, own);
}

// Fitted values stand in for the results, whose best would only be the luckiest.
static struct verdict judge_course(const struct response *response, const double *recommended) {
    const struct dataset *data = &response->data;
    size_t all = data->history->count;
    size_t recent = count_recent(all, response->evidence->brought);
    if (recent == 0) {
        return say_too_few_of_its_own(all - response->evidence->brought);
    }
    size_t end = 0;
    while (end < data->count && data->rows[end] + recent < all) {
        end++;
    }
    double now = best_before(response, data->count, NULL).shortfall;
    if (isinf(now)) {
        return say("too_early", "No result has met all of the constraints yet.");
    }
    now = fmin(now, evidence_shortfall(response->evidence, response_cost(response, recommended)));
    double gain = best_before(response, end, NULL).shortfall - now;
    double noise = response->noise;
    double least = TELLING_SPREAD * dataset_spread(data, data->count);
    if (isinf(gain)) {
        return say("improving", "Only the last %zu results have found settings that work.", recent);
    }
    if (gain > fmax(TELLING_NOISE * noise, least)) {
        return say("improving",
                   "The last %zu results have gained about %.2g, against noise of about %.2g. More "
                   "are likely to gain more.",
                   recent, gain, noise);
    }
    if (TELLING_NOISE * noise < least) {
        return say("settled",
                   "The last %zu results have gained next to nothing. More are unlikely to gain "
                   "much within these limits.",
                   recent);
    }
    return say("settled",
               "The last %zu results have gained less than the noise of about %.2g. More would "
               "mostly make the answer surer.",
               recent, noise);
}

// For too few results, or for those that show no effect.
static struct verdict say_why_no_course(size_t results, size_t fewest, bool has_model) {
    if (results < fewest) {
        return say("too_early", "It takes about %zu results to tell, and there are %zu.", fewest,
                   results);
    }
    if (results < FEWEST_TIMES_FOR_NO_SIGNAL * fewest) {
        return say("too_early", "These %zu results show no clear effect of the settings yet.",
                   results);
    }
    return say(
        "no_signal",
        has_model
            ? "After %zu results, no effect of the settings stands out from the scatter. Widen "
              "the limits, measure more precisely, or look for a factor that is not listed."
            : "All %zu results are equal. Widen the limits, or report more digits.",
        results);
}

struct verdict outlook_by_response(const struct response *response, const double *recommended) {
    size_t fewest = fewest_to_judge(response->data.space);
    return response->results >= fewest && response->gp && shows_signal(response)
               ? judge_course(response, recommended)
               : say_why_no_course(response->results, fewest, response->gp);
}

static struct verdict say_growth(struct growth growth, size_t recent) {
    if (growth.gain >= 1) {
        return say("improving", "The last %zu results have found a whole new front.", recent);
    }
    if (growth.gain > fmax(TELLING_NOISE * growth.noise, TELLING_GROWTH)) {
        return say("improving",
                   "The last %zu results have found better trade-offs, which make about %.*f%% of "
                   "the hypervolume. More are likely to gain more.",
                   recent, growth.gain < 0.1, 100 * growth.gain);
    }
    if (growth.gain <= TELLING_GROWTH && TELLING_NOISE * growth.noise < TELLING_GROWTH) {
        return say("settled",
                   "The last %zu results have added next to nothing to the hypervolume. More would "
                   "mostly fill in the front.",
                   recent);
    }
    return say("settled",
               "The last %zu results have moved the front by less than the noise. More would "
               "mostly make it surer.",
               recent);
}

static bool judge_growth(const struct tradeoffs *tradeoffs, const struct resolution *resolutions,
                         struct verdict *verdict) {
    size_t recent = count_recent(tradeoffs->results, tradeoffs->brought);
    if (recent == 0) {
        *verdict = say_too_few_of_its_own(tradeoffs->results - tradeoffs->brought);
        return true;
    }
    if (tradeoffs->count == 0) {
        *verdict = say("too_early", "No result is feasible and has all of its readings yet.");
        return true;
    }
    struct growth growth = {0};
    bool ok = tradeoffs_growth(tradeoffs, resolutions, recent, &growth);
    *verdict = say_growth(growth, recent);
    return ok;
}

static struct resolution resolution_of(const struct response *response) {
    if (!shows_signal(response)) {
        return (struct resolution){.is_ignored = true};
    }
    double spread = dataset_spread(&response->data, response->data.count);
    return (struct resolution){.least_span = LEAST_SPAN_IN_SPREADS * spread,
                               .noise = response->noise};
}

bool outlook_by_tradeoffs(const struct tradeoffs *tradeoffs, const struct response *responses,
                          struct verdict *verdict) {
    const struct space *space = tradeoffs->goal->space;
    struct resolution resolutions[SPACE_MAX_OBJECTIVES] = {0};
    bool has_model = false;
    bool has_course = !responses;
    for (size_t k = 0; responses && k < space->objectives; k++) {
        if (responses[k].gp) {
            resolutions[k] = resolution_of(&responses[k]);
            has_model = true;
            has_course |= !resolutions[k].is_ignored;
        }
    }
    if (has_course && tradeoffs->valued >= fewest_to_judge(space)) {
        return judge_growth(tradeoffs, resolutions, verdict);
    }
    *verdict = say_why_no_course(tradeoffs->valued, fewest_to_judge(space), has_model);
    return true;
}

struct verdict outlook_by_best(uint64_t results, uint64_t since_best) {
    if (results < RESULTS_PER_LATEST || since_best >= results) {
        return say("too_early", "There are too few results to tell.");
    }
    bool is_recent = since_best < results / RESULTS_PER_LATEST;
    return say(is_recent ? "improving" : "settled",
               "The best result came %.0f trials ago. There is no model to tell gain from noise.",
               (double)since_best);
}
