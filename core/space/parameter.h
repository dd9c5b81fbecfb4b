// One of the user's parameters. Its setting is always a double: the number, 0 or 1 for a boolean,
// or the index of a choice.
#pragma once

#include <stdbool.h>
#include <stddef.h>

// Bounds, starts and step sizes stay within these, which leaves room to square and to diverge.
#define SPACE_LARGEST 1e100
#define SPACE_SMALLEST 1e-100
#define SPACE_LARGEST_INTEGER 9007199254740991.0

enum parameter_type { PARAMETER_REAL, PARAMETER_INTEGER, PARAMETER_BOOLEAN, PARAMETER_CATEGORICAL };

struct choice {
    char *label;
    bool is_text;    // otherwise the label spells a number, true or false
    bool is_dropped; // results may have it, but it is not handed out
};

struct parameter {
    char *name; // NULL in a vector
    char *unit; // or NULL
    enum parameter_type type;
    double min;     // or -infinity
    double max;     // or +infinity
    double step;    // 0 if it is continuous
    double initial; // NaN until space_complete; after it, only where no choice is favoured
    double sigma0;  // NaN until space_complete; in decades on a log scale
    bool log_scale;
    struct choice *choices;
    size_t choice_count;      // with the dropped ones
    bool has_changed_choices; // since the first spec
    bool has_float_choices;   // only kept, for clients to which 1.0 is not 1

    double first_initial; // before any change of bounds moved it

    // Set by parameter_lay_grid. Level k is (origin + k · step) / divisor, in whole numbers if
    // that can be, so that 8 + 3 · 0.1 is the double that prints as 8.3.
    struct {
        double origin, step, divisor;
    } grid;
};

void parameter_free(struct parameter *parameter);
// Gives a boolean, or a category that has its choices, its range.
void parameter_make_nominal(struct parameter *parameter);
void parameter_lay_grid(struct parameter *parameter);
bool parameter_is_fixed(const struct parameter *parameter);
// Its initial value. Where none is favoured: the middle of a boolean, and NaN for a category.
double parameter_start(const struct parameter *parameter);

void choices_free(struct choice *choices, size_t count);
// How many are not dropped.
size_t choices_offered(const struct choice *choices, size_t count);
// Whether a setting, which may be any number, is a choice that was dropped.
bool parameter_has_dropped(const struct parameter *parameter, double value);
// One of the choices on offer, by a uniform random number below 1.
double parameter_pick_choice(const struct parameter *parameter, double uniform);

// Levels, for a parameter with a step. Their numbers are doubles, and infinite without a bound.
double parameter_level(const struct parameter *parameter, double number);
double parameter_first_level(const struct parameter *parameter);
double parameter_last_level(const struct parameter *parameter);
// The number of a value on the grid, with a fraction if it lies between two levels.
double parameter_level_number(const struct parameter *parameter, double value);
double parameter_level_at_or_above(const struct parameter *parameter, double value);

// The valid setting that is nearest to a value.
double parameter_nearest(const struct parameter *parameter, double value);
// To decades and back, on a log scale.
double parameter_to_scale(const struct parameter *parameter, double value);
double parameter_from_scale(const struct parameter *parameter, double scaled);
