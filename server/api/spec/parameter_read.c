#include "server/api/spec/parameter_read.h"

#include "server/api/request_limits.h"
#include "server/api/spec/parameter_name.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *const parameter_type_names[] = {"real", "integer", "boolean", "categorical", NULL};

static bool check_whole(const struct field *field, const struct parameter *parameter) {
    double number = json_number_value(field_scalar(field));
    return parameter->type != PARAMETER_INTEGER ||
           (number == floor(number) && fabs(number) <= SPACE_LARGEST_INTEGER) ||
           field_expect(field,
                        "a whole number of at most 15 digits, since the parameter is an integer");
}

const char *parameter_choice_label(const json_t *value, char number[NUMBER_TEXT_SIZE]) {
    if (json_is_number(value)) {
        number_format(json_number_value(value) + 0.0, number);
        return number;
    }
    if (json_is_boolean(value)) {
        return json_is_true(value) ? "true" : "false";
    }
    return json_string_value(value);
}

static bool read_choice(const struct field *field, const struct parameter *parameter,
                        double *value) {
    char number[NUMBER_TEXT_SIZE];
    const char *label = parameter_choice_label(field_scalar(field), number);
    const char *labels[LIMIT_CHOICES + 1] = {0};
    for (size_t i = 0; i < parameter->choice_count; i++) {
        labels[i] = parameter->choices[i].label;
    }
    int index = label ? names_find(labels, label) : -1;
    if (index < 0 && !field_choice(field, labels, &index)) {
        return false;
    }
    *value = index < 0 ? *value : index;
    return true;
}

bool parameter_read_used(const struct field *field, const struct parameter *parameter,
                         double *value) {
    if (parameter->type == PARAMETER_CATEGORICAL) {
        return read_choice(field, parameter, value);
    }
    if (parameter->type == PARAMETER_BOOLEAN) {
        bool boolean = false;
        bool ok = field_boolean(field, &boolean);
        *value = field_is_given(field) ? boolean : *value;
        return ok;
    }
    bool ok =
        field_number(field, -SPACE_LARGEST, SPACE_LARGEST, value) && check_whole(field, parameter);
    *value += 0.0;
    return ok;
}

// Python and R write a missing bound as an infinity.
bool parameter_read_bound(const struct field *field, const struct parameter *parameter,
                          double *bound) {
    const json_t *value = field_scalar(field);
    double number = json_number_value(value);
    if (json_is_string(value) && number_parse(json_string_value(value), &number) &&
        number == *bound) {
        return true;
    }
    if (json_is_number(value) && fabs(number) > SPACE_LARGEST) {
        return field_refuse(field, "is beyond the limit of 1e+100. For no bound, give null.");
    }
    if (json_is_number(value) && parameter->log_scale && number <= 0) {
        return field_expect(field, "above 0 on a log scale");
    }
    return field_number(field, parameter->log_scale ? SPACE_SMALLEST : -SPACE_LARGEST,
                        SPACE_LARGEST, bound) &&
           check_whole(field, parameter);
}

bool parameter_read_start(const struct field *field, const struct parameter *parameter,
                          double *value) {
    if (parameter->type >= PARAMETER_BOOLEAN) {
        return parameter_read_used(field, parameter, value) &&
               (!field_is_given(field) || !parameter_has_dropped(parameter, *value) ||
                field_refuse(field,
                             "is a choice that was dropped. PATCH the session to have it back."));
    }
    double least = parameter->log_scale ? SPACE_SMALLEST : -SPACE_LARGEST;
    return field_number(field, fmax(parameter->min, least), fmin(parameter->max, SPACE_LARGEST),
                        value);
}

bool parameter_read_sigma0(const struct field *field, const struct parameter *parameter,
                           double *sigma0) {
    const json_t *value = field_scalar(field);
    bool fixed = parameter_is_fixed(parameter);
    if (!fixed && json_is_number(value) && json_number_value(value) <= 0) {
        return field_expect(field, "above 0");
    }
    return field_number(field, fixed ? 0 : SPACE_SMALLEST, SPACE_LARGEST, sigma0);
}

bool parameter_check_order(const struct field *blamed, double min, double max) {
    if (min <= max) {
        return true;
    }
    char low[NUMBER_TEXT_SIZE];
    char high[NUMBER_TEXT_SIZE];
    number_format(min, low);
    number_format(max, high);
    return field_refuse(blamed, "puts the lower bound, %s, above the upper bound of %s.", low,
                        high);
}

bool parameter_read_numbers(const struct parameter_fields *fields, struct parameter *parameter) {
    if (!parameter_read_bound(&fields->min, parameter, &parameter->min) ||
        !parameter_read_bound(&fields->max, parameter, &parameter->max)) {
        return false;
    }
    return parameter_check_order(&fields->min, parameter->min, parameter->max) &&
           parameter_read_start(&fields->initial, parameter, &parameter->initial) &&
           parameter_read_sigma0(&fields->sigma0, parameter, &parameter->sigma0);
}

bool parameter_read_choices(const struct field *list, struct parameter *parameter) {
    size_t count = field_length(list);
    if (!field_require(list)) {
        return false;
    }
    if (count < 1 || count > LIMIT_CHOICES) {
        return field_refuse(list, "must have 1 to %d entries.", LIMIT_CHOICES);
    }
    if (!(parameter->choices = calloc(count, sizeof *parameter->choices))) {
        return FAIL_NO_MEMORY(list->fault);
    }
    for (size_t i = 0; i < count; i++) {
        struct field item = field_item(list, i);
        char number[NUMBER_TEXT_SIZE];
        const char *label = parameter_choice_label(field_scalar(&item), number);
        if (!label || !label[strspn(label, " \t\r\n")] || strlen(label) > LIMIT_LABEL) {
            return field_expect(
                &item, "a number, true, false, or text of 1 to 255 bytes that is not blank");
        }
        for (size_t k = 0; k < i; k++) {
            if (strcmp(parameter->choices[k].label, label) == 0) {
                return field_refuse(&item, "repeats an earlier choice.");
            }
        }
        parameter->choices[parameter->choice_count++] =
            (struct choice){.label = strdup(label), .is_text = json_is_string(field_scalar(&item))};
        if (!parameter->choices[i].label) {
            return FAIL_NO_MEMORY(list->fault);
        }
    }
    return true;
}

static bool refuse_fields(const struct field *item, const char *const *names,
                          const struct parameter *parameter) {
    for (; *names; names++) {
        if (field_is_given(MEMBER(item, *names))) {
            return field_refuse(MEMBER(item, *names), "does not go with the type \"%s\".",
                                parameter_type_names[parameter->type]);
        }
    }
    return true;
}

static bool read_nominal(const struct field *item, struct parameter *parameter) {
    static const char *const numeric_fields[] = {"choices", "floats", "min",    "max",
                                                 "step",    "scale",  "sigma0", NULL};
    bool has_choices = parameter->type == PARAMETER_CATEGORICAL;
    if (!refuse_fields(item, numeric_fields + (has_choices ? 2 : 0), parameter) ||
        !field_boolean(MEMBER(item, "floats"), &parameter->has_float_choices) ||
        (has_choices && !parameter_read_choices(MEMBER(item, "choices"), parameter))) {
        return false;
    }
    parameter_make_nominal(parameter);
    return parameter_read_used(MEMBER(item, "initial"), parameter, &parameter->initial);
}

static bool read_step(const struct field *field, struct parameter *parameter) {
    parameter->step = parameter->type == PARAMETER_INTEGER;
    if (json_is_number(field_scalar(field)) && json_number_value(field_scalar(field)) <= 0) {
        return field_expect(field, "above 0");
    }
    if (!field_number(field, SPACE_SMALLEST, SPACE_LARGEST, &parameter->step) ||
        !check_whole(field, parameter)) {
        return false;
    }
    return parameter_check_grid(field, parameter);
}

bool parameter_check_grid(const struct field *blamed, const struct parameter *parameter) {
    bool counts_from_zero =
        parameter->type == PARAMETER_INTEGER && parameter->step == 1 && !parameter->log_scale;
    if (parameter->step == 0 || counts_from_zero) {
        return true;
    }
    if (!isfinite(parameter->min)) {
        return field_refuse(blamed, "leaves steps without a min to count them from.");
    }
    double largest =
        fmax(fabs(parameter->min), isfinite(parameter->max) ? fabs(parameter->max) : 0);
    return parameter->type == PARAMETER_INTEGER || parameter->step > 1e-13 * largest ||
           field_refuse(blamed,
                        "makes the steps too fine to tell apart at this size. Leave the step out.");
}

static bool read_numeric(const struct field *item, struct parameter *parameter) {
    static const char *const scales[] = {"linear", "log", NULL};
    int scale = 0;
    if (!refuse_fields(item, (const char *[]){"choices", "floats", NULL}, parameter) ||
        !field_choice(MEMBER(item, "scale"), scales, &scale)) {
        return false;
    }
    parameter->log_scale = scale == 1;
    struct parameter_fields fields = {field_member(item, "min"), field_member(item, "max"),
                                      field_member(item, "initial"), field_member(item, "sigma0")};
    // The step comes before sigma0, since one level alone fixes the parameter.
    struct field sigma0 = fields.sigma0;
    fields.sigma0.value = NULL;
    if (!parameter_read_numbers(&fields, parameter) ||
        !read_step(MEMBER(item, "step"), parameter)) {
        return false;
    }
    parameter_lay_grid(parameter);
    return parameter_read_sigma0(&sigma0, parameter, &parameter->sigma0);
}

bool parameter_read(const struct field *item, json_t *taken, struct parameter *parameter) {
    static const char *const known[] = {"name", "min",  "max",  "initial", "sigma0", "scale",
                                        "unit", "step", "type", "choices", "floats", NULL};
    int type = field_is_given(MEMBER(item, "choices")) ? PARAMETER_CATEGORICAL : PARAMETER_REAL;
    if (!field_object(item, known) ||
        !parameter_name_read(MEMBER(item, "name"), taken, &parameter->name) ||
        !field_choice(MEMBER(item, "type"), parameter_type_names, &type) ||
        !field_copy_text(MEMBER(item, "unit"), LIMIT_UNIT, &parameter->unit)) {
        return false;
    }
    parameter->type = (enum parameter_type)type;
    return parameter->type >= PARAMETER_BOOLEAN ? read_nominal(item, parameter)
                                                : read_numeric(item, parameter);
}
