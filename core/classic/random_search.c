// Random search. Every trial is an independent sample: even between two bounds, and otherwise
// normal around the start. It learns nothing, so the common part is all of its state.
#include "core/method/bounds.h"
#include "core/method/draws.h"

static const struct method_option options[] = {
    POPULATION_OPTION(2, 10, "Trials per generation, which only groups the history."),
};

static void *create(const struct method_setup *setup) {
    return common_new(setup, sizeof(struct method_common));
}

static bool ask(void *state, const struct method_request *request, double *search,
                struct fault *fault) {
    (void)fault;
    draw_scattered_point(state, request->draw, search);
    return true;
}

// Its spread never shrinks, so there is nothing to reopen.
static bool change_bounds(void *state, const struct axis *old_axes) {
    struct method_common *common = state;
    bounds_move_point(common->space, old_axes, common->centre);
    return false;
}

const struct method random_method = {
    .name = "random",
    .summary = "Independent samples. A baseline, and a way to survey a space.",
    .revision = 1,
    .abilities = ABLE_ALL | ABLE_OBJECTIVES,
    .judges_itself = true,
    .keeps_best = true,
    .options = options,
    .option_count = sizeof options / sizeof *options,
    .footprint = common_footprint,
    .create = create,
    .free = common_free,
    .ask = ask,
    .change_bounds = change_bounds,
    .centre = common_centre,
    .report = common_report,
    .lasting_fields = common_lasting_fields,
    .carry_over = common_carry_over,
};
