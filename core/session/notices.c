// Stop reasons and warnings, in words for a person.
#include "core/session/session.h"
#include "core/session/state.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#define NO_FEASIBLE "No result has met all of the constraints yet, so there is no best."

struct notices {
    struct notice *items;
    size_t count;
};

PRINTF_LIKE(4)
static void add_if(struct notices *notices, bool applies, const char *code, const char *format,
                   ...) {
    if (!applies) {
        return;
    }
    struct notice *notice = &notices->items[notices->count++];
    notice->code = code;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(notice->detail, sizeof notice->detail, format, arguments);
    va_end(arguments);
}

size_t session_stop_notices(const struct session *session, struct notice *notices) {
    const struct record *record = &session->record;
    const struct progress *progress = &session->search->progress;
    const struct stop_rules *stop = &record->spec.changeable.stop;
    unsigned reasons = record_stop_reasons(record);
    struct notices list = {notices, 0};
    const struct goal *goal = &record->history.goal;
    add_if(&list, reasons & STOP_TARGET && goal->matches, "target",
           "The best value, %.10g, is within %.6g of the target of %.10g.",
           record->history.best->value, goal_shortfall(goal, stop->target), goal->target);
    add_if(&list, reasons & STOP_TARGET && !goal->matches, "target",
           "The best value, %.10g, has reached the target of %.10g.", record->history.best->value,
           stop->target);
    add_if(&list, reasons & STOP_MAX_EVALUATIONS, "max_evaluations",
           "The budget of %" PRIu64 " evaluations is spent. Raise stop.max_evaluations to go on.",
           stop->max_evaluations);
    add_if(&list, reasons & STOP_MAX_SECONDS, "max_seconds",
           "The time limit of %g seconds is up: the last change came %.1f seconds after the first "
           "ask. Raise or remove stop.max_seconds to go on.",
           stop->max_seconds, (double)record->history.elapsed / 1000);
    bool discrete = space_is_discrete(&record->spec.space);
    add_if(&list, reasons & STOP_TOL_X && discrete, "tol_x",
           "Converged: the search has settled, and %" PRIu64
           " generations of neighbouring settings "
           "brought nothing better.",
           progress->stale_generations);
    add_if(&list, reasons & STOP_TOL_X && !discrete, "tol_x",
           "Converged: the steps in every variable have shrunk below %g of its sigma0.",
           stop->tol_x);
    bool by_method = record->spec.method->judges_itself;
    bool has_front = record->spec.space.objectives > 0;
    add_if(&list, reasons & STOP_TOL_VALUE && has_front, "tol_value",
           "Converged: hundreds of results have added less than %g of the front's box to its "
           "hypervolume. To fill it in further, set a smaller stop.tol_value or a budget.",
           search_tol_value(session->search));
    add_if(&list, reasons & STOP_TOL_VALUE && by_method && !has_front, "tol_value",
           "Converged: the best of the latest values differ by less than %g.", stop->tol_value);
    add_if(&list, reasons & STOP_TOL_VALUE && !by_method, "tol_value",
           "Converged: the values of the last %" PRIu64 " generations differ by less than %g.",
           progress->calm_generations, stop->tol_value);
    add_if(&list, reasons & STOP_STAGNATION, "stagnation",
           "Neither the best nor the median value has improved for a long time. The results may be "
           "noisy or rugged; a restart with a larger population can help.");
    add_if(&list, reasons & STOP_CONDITION, "condition",
           "The search has become so much narrower in one direction than in another that rounding "
           "errors take over. Some variables may have no effect, or only act together.");
    add_if(&list, reasons & STOP_NO_EFFECT, "no_effect",
           "The steps have become too small to change a variable in floating-point arithmetic.");
    add_if(&list, reasons & STOP_FLAT && by_method, "flat",
           "Neighbouring trials gave the very same value. Check that the value depends on the "
           "parameters, report more digits, or restart elsewhere.");
    add_if(&list, reasons & STOP_FLAT && !by_method, "flat",
           "Most trials gave the very same value, even after the search was widened %d times. This "
           "is a plateau, not a sign of an optimum. Check that the value depends on the "
           "parameters, report more digits, or restart elsewhere.",
           PROGRESS_MAX_PLATEAUS);
    add_if(&list, reasons & STOP_DIVERGED, "diverged",
           "The steps kept growing: the value seems to improve without end. Check the direction, "
           "add bounds, or use a much larger sigma0.");
    add_if(&list, reasons & STOP_ALL_FAILED, "all_failed",
           "Every trial of the last %" PRIu64
           " generations failed. Check the evaluator, the start and the "
           "bounds, then restart.",
           progress->failed_generations);
    add_if(&list, reasons & STOP_EXHAUSTED, "exhausted",
           "Every setting has been tried, and the best few again. Widen the bounds to go on.");
    return list.count;
}

// Where a generation may be a single trial, fewer failures in a row say little.
enum { TELLING_FAILED_STEPS = 6 };

size_t session_warnings(const struct session *session, struct notice *notices) {
    const struct record *record = &session->record;
    const struct history *history = &record->history;
    const struct progress *progress = &session->search->progress;
    struct notices list = {notices, 0};
    bool is_sequential = method_is_sequential(record->spec.method);
    add_if(&list, progress->failed_generations >= (is_sequential ? TELLING_FAILED_STEPS : 1),
           "all_failed",
           "Every trial of the last generation failed, so nothing was learned from it. That makes "
           "%" PRIu64 " in a row; the session stops at %" PRIu64 ".",
           progress->failed_generations, stops_failure_limit(progress, record->spec.method));

    add_if(&list, record->run.misleading > 0, "learned_before_correction",
           "The search had already learned from results that were corrected since (%" PRIu64
           "). %s",
           record->run.misleading,
           is_sequential ? "To undo that, restart from the best."
                         : "It outgrows that by itself; relearning undoes it now.");

    const struct spec *spec = &record->spec;
    struct method_advice advice = search_advice(session->search);
    add_if(&list, advice.is_exhausted, "exhausted",
           "Every setting has been tried. Further trials repeat the best few, to confirm them.");
    add_if(&list, advice.sees_noise && !spec->handles_noise, "noisy",
           "The same setting has given different results, so they are noisy. Trust "
           "\"recommended\", which averages over many of them, over \"best\".");
    add_if(&list,
           progress->trend.has_stalled && !advice.sees_noise && !spec->method->judges_itself &&
               !spec->method->keeps_best && !spec->handles_noise && !history->goal.ranks &&
               !space_is_discrete(&spec->space) && spec->space.measured == 0,
           "noisy",
           "The results keep scattering but no longer improve, so they look noisy or rugged. Trust "
           "\"recommended\" over \"best\". Replicates help, as does a session with options.noise.");
    add_if(&list,
           spec->space.measured > 0 && spec->space.objectives == 0 && !history->best->id &&
               history->counts[TRIAL_COMPLETED] > 0,
           "no_feasible", NO_FEASIBLE);

    add_if(&list, spec->algorithm_was_implied, "algorithm_implied",
           "The spec gives options.population but no algorithm, which means \"cma-es\": the "
           "textbook algorithm, without the model that saves evaluations. For the default search "
           "with this population, create a session that also has \"algorithm\": \"auto\".");

    bool running = !record_stop_reasons(record);
    add_if(&list, running && record_budget_left(record) == 0 && history->leased == 0,
           "unleased_pending",
           "The rest of the budget is out with %zu pending trials that have no lease, so the "
           "session ends only when they are told. If their workers are gone, tell them as skipped.",
           history->pending.count);
    size_t wanted = lag_population(&record->lag);
    add_if(
        &list,
        running && !record->spec.generational && !record->run.plan.adapt_population &&
            record->lag.generations > 0 && wanted > record->generation.population * 3 / 2,
        "population_too_small",
        "Results arrive about %.0f trials late, too many for a population of %zu: the search may "
        "become unstable. Restart with a population of %zu, or use fewer workers.",
        record->lag.mean, record->generation.population, wanted);
    return list.count;
}

// A few results may only be waiting for that reading.
static bool is_never_read(const struct history_view *view, size_t objective) {
    enum { FEWEST_RESULTS = 5 };
    size_t completed = 0;
    for (size_t i = 0; i < view->count; i++) {
        if (!isnan(view->objective_readings[objective][i])) {
            return false;
        }
        completed += isfinite(view->costs[i]) != 0;
    }
    return completed >= FEWEST_RESULTS;
}

size_t session_front_warnings(const struct session *session, const struct compromise *compromise,
                              struct notice *notices) {
    struct notices list = {notices, 0};
    add_if(&list,
           session->record.history.counts[TRIAL_COMPLETED] > 0 && !session_has_feasible(session),
           "no_feasible", NO_FEASIBLE);
    add_if(&list, compromise->id && compromise->within_limits == 0, "beyond_limits",
           "No result is within the limits of all objectives yet, so the best is the one that "
           "misses them least. Go on, or relax a limit.");
    const struct spec *spec = &session->record.spec;
    for (size_t k = 0; list.count == 0 && k < spec->space.objectives; k++) {
        add_if(&list, is_never_read(&session->search->view, k), "missing_objective",
               "No result has a reading of \"%s\" yet, so none is on the front.",
               spec->objectives[k].name);
        uint64_t outlier = session_front_outlier(session, k);
        add_if(&list, outlier && list.count == 0, "lopsided_front",
               "Result %" PRIu64
               " has a \"%s\" a thousand times further out than the rest of the front, "
               "which skews the compromise. If it stands for a failure, correct it to failed. "
               "Otherwise set a limit.",
               outlier, spec->objectives[k].name);
    }
    return list.count;
}
