// What the results say: how far to trust the model, what matters, and how.
#include "clients/cli/commands/call.h"
#include "clients/cli/commands/setting.h"
#include "clients/cli/memory.h"
#include "clients/cli/print/console.h"
#include "clients/cli/print/objective.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { BAR_WIDTH = 30, MOST_PROFILES = 4, MOST_PROFILE_ROWS = 11 };

struct effect {
    const char *name;
    double share;
};

// The values at the two ends of a bar.
struct scale {
    double low, high;
};

// The caller frees it.
static char *format_result(const json_t *spec, double result, double width) {
    char *number = objective_round(result, width);
    char *text = objective_with_unit(spec, number);
    free(number);
    return text;
}

static void add_suspects(struct table *table, const json_t *spec, const json_t *model) {
    const json_t *suspects = json_object_get(model, "suspects");
    for (size_t i = 0; i < json_array_size(suspects); i++) {
        const json_t *suspect = json_array_get(suspects, i);
        double value = document_number(suspect, "value");
        double expected = document_number(suspect, "expected");
        char *told = format_result(spec, value, 0);
        // Three digits, or more if the two would look alike.
        char *instead =
            format_result(spec, expected, fmin(fabs(expected) / 10, fabs(value - expected)));
        table_take_line(table, "suspect",
                        must_format("trial %" PRIu64 " gave %s, where the others suggest %s",
                                    document_count(suspect, "id"), told, instead));
        free(told);
        free(instead);
    }
}

static const char *describe_agreement(const json_t *runs) {
    const json_t *agrees = json_object_get(runs, "agrees");
    return json_is_true(agrees)    ? "agrees with the model"
           : json_is_false(agrees) ? "does not agree with the model"
                                   : "no verdict yet";
}

static void add_confirmation(struct table *table, const json_t *spec, const json_t *runs) {
    const json_t *ids = json_object_get(runs, "ids");
    size_t count = json_array_size(ids);
    if (count == 0) {
        return;
    }
    double first = json_number_value(json_array_get(ids, 0));
    double last = json_number_value(json_array_get(ids, count - 1));
    char *trials = count == 1 ? must_format("trial %.0f", first)
                              : must_format("trials %.0f to %.0f", first, last);
    table_take_line(table, "confirmation",
                    must_format("%s (%s, %" PRIu64 " pending)", describe_agreement(runs), trials,
                                document_count(runs, "pending")));
    free(trials);
    double mean = document_number(runs, "mean");
    double width = document_number(runs, "high") - document_number(runs, "low");
    if (!isnan(mean)) {
        table_take_line(table, "  mean", format_result(spec, mean, width));
    }
    if (!isnan(width)) {
        table_take_line(table, "  expected",
                        objective_estimate(spec, runs, "expected", "low", "high"));
    }
}

static void show_summary(const json_t *spec, const json_t *model) {
    struct table table = {0};
    double noise = document_number(model, "noise");
    char *deviation = format_result(spec, noise, noise);
    if (objective_of(spec)) {
        table_add_line(&table, "objective", document_text(objective_of(spec), "name"));
    }
    table_add_notice(&table, "trust", json_object_get(model, "trust"));
    table_take_line(&table, "results", must_format("%" PRIu64, document_count(model, "results")));
    table_take_line(&table, "quality",
                    must_format("%.0f%% of the variance explained",
                                floor(100 * fmax(0, document_number(model, "quality")))));
    table_take_line(&table, "noise", must_format("%s (standard deviation)", deviation));
    add_suspects(&table, spec, model);
    add_confirmation(&table, spec, json_object_get(model, "confirmation"));
    table_flush(&table);
    free(deviation);
}

// The largest share first, and equal ones in the spec's order. The caller frees it.
static struct effect *rank_effects(json_t *importance) {
    struct effect *effects = must(calloc(json_object_size(importance) + 1, sizeof *effects));
    size_t count = 0;
    const char *name;
    json_t *share;
    json_object_foreach(importance, name, share) {
        size_t at = count++;
        for (; at > 0 && effects[at - 1].share < json_number_value(share); at--) {
            effects[at] = effects[at - 1];
        }
        effects[at] = (struct effect){name, json_number_value(share)};
    }
    return effects;
}

static size_t clamp_to_bar(double share, size_t most) {
    return (size_t)lround(fmin(fmax(share, 0), 1) * (double)most);
}

static void show_importance(const struct effect *effects) {
    struct table table = {0};
    table_end_row(&table);
    table_add_line(&table, "variable", "importance");
    for (const struct effect *effect = effects; effect->name; effect++) {
        char bar[BAR_WIDTH + 1] = "";
        memset(bar, '#', clamp_to_bar(effect->share, BAR_WIDTH));
        table_take_line(&table, effect->name,
                        must_format("%3.0f%%%s%s", 100 * effect->share, *bar ? " " : "", bar));
    }
    table_flush(&table);
}

// One scale for all profiles, so that a small effect looks small.
static struct scale find_scale(json_t *profiles) {
    struct scale scale = {INFINITY, -INFINITY};
    const char *name;
    json_t *profile;
    json_object_foreach(profiles, name, profile) {
        for (size_t i = 0; i < json_array_size(profile); i++) {
            scale.low = fmin(scale.low, document_number(json_array_get(profile, i), "low"));
            scale.high = fmax(scale.high, document_number(json_array_get(profile, i), "high"));
        }
    }
    return scale;
}

static size_t place_of(const json_t *row, const char *member, struct scale scale) {
    return clamp_to_bar((document_number(row, member) - scale.low) / (scale.high - scale.low),
                        BAR_WIDTH - 1);
}

static void add_profile_row(struct table *table, const json_t *row, struct scale scale,
                            double width) {
    table_add_rounded(table, json_object_get(row, "setting"));
    for (const char *const *member = (const char *[]){"value", "low", "high", NULL}; *member;
         member++) {
        char *number = objective_round(document_number(row, *member), width);
        table_add(table, number);
        free(number);
    }
    char band[BAR_WIDTH + 1] = "";
    memset(band, '-', place_of(row, "high", scale) + 1);
    memset(band, ' ', place_of(row, "low", scale));
    band[place_of(row, "value", scale)] = 'o';
    table_add(table, band);
    table_end_row(table);
}

static double mean_interval(const json_t *profile) {
    double sum = 0;
    for (size_t i = 0; i < json_array_size(profile); i++) {
        const json_t *row = json_array_get(profile, i);
        sum += document_number(row, "high") - document_number(row, "low");
    }
    return sum / (double)json_array_size(profile);
}

static void add_profile(struct table *table, const json_t *spec, json_t *profiles, const char *name,
                        bool in_full) {
    const json_t *profile = json_object_get(profiles, name);
    const json_t *parameter = setting_parameter(spec, name);
    size_t count = json_array_size(profile);
    bool is_thinned =
        !in_full && count > MOST_PROFILE_ROWS && !json_object_get(parameter, "choices");
    char *setting = parameter ? objective_heading_of(parameter) : must_format("%s", name);
    char *result = objective_heading(spec);
    table_end_row(table);
    table_add_all(table, (const char *[]){setting, result, "low", "high", NULL});
    table_end_row(table);
    struct scale scale = find_scale(profiles);
    double width = mean_interval(profile);
    for (size_t i = 0; i < count; i++) {
        if (!is_thinned || i % 2 == 0 || i == count - 1) {
            add_profile_row(table, json_array_get(profile, i), scale, width);
        }
    }
    free(setting);
    free(result);
}

// Those that are named, or else the most important.
static void show_profiles(char *const *names, const json_t *spec, json_t *profiles,
                          const struct effect *effects) {
    struct table table = {0};
    puts("\nOne variable at a time, with the others as recommended, and 90% intervals:");
    for (char *const *name = names; *name; name++) {
        add_profile(&table, spec, profiles, *name, true);
    }
    for (size_t i = 0; !*names && i < MOST_PROFILES && effects[i].name; i++) {
        add_profile(&table, spec, profiles, effects[i].name, false);
    }
    table_flush(&table);
    if (!*names && json_object_size(profiles) > MOST_PROFILES) {
        puts("\nFor other variables, name them after the session.");
    }
}

static void show_model(const struct options *options, const json_t *spec, const json_t *model) {
    struct effect *effects = rank_effects(json_object_get(model, "importance"));
    show_summary(spec, model);
    show_importance(effects);
    show_profiles(options->words + 2, spec, json_object_get(model, "profiles"), effects);
    free(effects);
}

static void show_models(const struct options *options, const json_t *spec, const json_t *reply) {
    json_t *models = json_object_get(reply, "objectives");
    if (!models) {
        show_model(options, spec, reply);
    }
    const char *gap = "";
    const char *name;
    json_t *model;
    json_object_foreach(models, name, model) {
        fputs(gap, stdout);
        gap = "\n\n";
        if (json_is_object(model)) {
            json_t *single = objective_single_out(spec, name);
            show_model(options, single, model);
            json_decref(single);
        } else {
            struct table table = {0};
            table_take_line(&table, "objective", must_format("%s has no model yet", name));
            table_flush(&table);
        }
    }
}

static bool has_variable(const json_t *reply, const char *variable) {
    bool has = json_object_get(json_object_get(reply, "profiles"), variable);
    const char *name;
    json_t *model;
    json_object_foreach(json_object_get(reply, "objectives"), name, model) {
        has |= json_object_get(json_object_get(model, "profiles"), variable) != NULL;
    }
    return has;
}

enum exit_status command_model(struct client *client, const struct options *options) {
    struct request request = {.method = "GET"};
    call_perform(client, options, "/model", &request);
    for (char **name = options->words + 2; request.outcome == EXIT_OK && *name; name++) {
        if (!has_variable(request.reply, *name)) {
            console_say("The model has no variable \"%s\". Fixed ones are left out.", *name);
            request_end(&request);
            return EXIT_USAGE;
        }
    }
    return call_report_with_spec(client, options, &request, show_models);
}
