#include "server/api/spec/space_read.h"

#include "server/api/codec/number.h"
#include "server/api/request_limits.h"
#include "server/api/spec/parameter_name.h"

#include <math.h>
#include <stdlib.h>

// The fields of one parameter, in either form of the space.
struct parameter_fields {
    struct field min;
    struct field max;
    struct field initial;
    struct field sigma0;
};

// Python and R write a missing bound as an infinity.
static bool read_bound(const struct field *field, const struct parameter *parameter,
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
                        SPACE_LARGEST, bound);
}

static bool read_setting(const struct field *field, const struct parameter *parameter,
                         double *value) {
    double least = parameter->log_scale ? SPACE_SMALLEST : -SPACE_LARGEST;
    return field_number(field, fmax(parameter->min, least), fmin(parameter->max, SPACE_LARGEST),
                        value);
}

static bool read_sigma0(const struct field *field, const struct parameter *parameter,
                        double *sigma0) {
    const json_t *value = field_scalar(field);
    bool fixed = parameter_is_fixed(parameter);
    if (!fixed && json_is_number(value) && json_number_value(value) <= 0) {
        return field_expect(field, "above 0");
    }
    return field_number(field, fixed ? 0 : SPACE_SMALLEST, SPACE_LARGEST, sigma0);
}

static bool read_numbers(const struct parameter_fields *fields, struct parameter *parameter) {
    if (!read_bound(&fields->min, parameter, &parameter->min) ||
        !read_bound(&fields->max, parameter, &parameter->max)) {
        return false;
    }
    if (parameter->min > parameter->max) {
        char min[NUMBER_TEXT_SIZE];
        char max[NUMBER_TEXT_SIZE];
        number_format(parameter->min, min);
        number_format(parameter->max, max);
        return field_refuse(&fields->min, "is %s, above the upper bound of %s.", min, max);
    }
    return read_setting(&fields->initial, parameter, &parameter->initial) &&
           read_sigma0(&fields->sigma0, parameter, &parameter->sigma0);
}

static bool check_count(const struct field *field, size_t count) {
    return (count >= 1 && count <= SPACE_MAX_PARAMETERS) ||
           field_refuse(field, "must have 1 to %d entries, not %zu.", SPACE_MAX_PARAMETERS, count);
}

static bool check_length(const struct field *field, size_t count) {
    size_t length = field_length(field);
    return !field_is_given(field) || length == 1 || length == count ||
           field_refuse(field, "has %zu entries, but the dimension is %zu.", length, count);
}

// A single number stands for every entry.
static struct field entry_of(const struct field *list, size_t index) {
    return field_item(list, field_length(list) > 1 ? index : 0);
}

// In a list of coordinates, a null is a lost number and not a wish for the default.
static bool check_no_gaps(const struct field *point) {
    for (size_t i = 0; field_length(point) > 1 && i < field_length(point); i++) {
        struct field entry = field_item(point, i);
        if (!field_is_given(&entry)) {
            return field_expect(&entry, "a finite number");
        }
    }
    return true;
}

static bool read_vector(const struct field *spec, struct space *space) {
    struct parameter_fields lists = {field_member(spec, "lower"), field_member(spec, "upper"),
                                     field_member(spec, "x0"), field_member(spec, "sigma0")};
    struct field dimension = field_member(spec, "dimension");
    if (!field_is_given(&dimension) && !field_is_given(&lists.initial)) {
        return FAIL(spec->fault, FAULT_INVALID, "missing_field",
                    "The spec needs a search space: \"parameters\", or \"x0\" or \"dimension\" for "
                    "a vector. For example: {\"dimension\": 2}");
    }
    uint64_t count = field_length(&lists.initial);
    if (!field_integer(&dimension, 1, SPACE_MAX_PARAMETERS, &count) ||
        !check_count(&lists.initial, count) || !check_length(&lists.initial, count) ||
        !check_length(&lists.min, count) || !check_length(&lists.max, count) ||
        !check_length(&lists.sigma0, count) || !check_no_gaps(&lists.initial) ||
        !space_init(space, count, spec->fault)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        struct parameter_fields fields = {entry_of(&lists.min, i), entry_of(&lists.max, i),
                                          entry_of(&lists.initial, i), entry_of(&lists.sigma0, i)};
        if (!read_numbers(&fields, &space->parameters[i])) {
            return false;
        }
    }
    space->listed.lower = json_is_array(lists.min.value);
    space->listed.upper = json_is_array(lists.max.value);
    space->listed.sigma0 = json_is_array(lists.sigma0.value);
    return true;
}

static bool read_parameter(const struct field *item, json_t *taken, struct parameter *parameter) {
    static const char *const known[] = {"name",   "min",   "max",  "initial",
                                        "sigma0", "scale", "unit", NULL};
    static const char *const scales[] = {"linear", "log", NULL};
    int scale = 0;
    if (!field_object(item, known) ||
        !parameter_name_read(MEMBER(item, "name"), taken, &parameter->name) ||
        !field_choice(MEMBER(item, "scale"), scales, &scale) ||
        !field_copy_text(MEMBER(item, "unit"), LIMIT_UNIT, &parameter->unit)) {
        return false;
    }
    parameter->log_scale = scale == 1;
    struct parameter_fields fields = {field_member(item, "min"), field_member(item, "max"),
                                      field_member(item, "initial"), field_member(item, "sigma0")};
    return read_numbers(&fields, parameter);
}

static bool read_named(const struct field *spec, struct space *space) {
    static const char *const vector_fields[] = {"x0",    "dimension", "lower",
                                                "upper", "sigma0",    NULL};
    for (const char *const *name = vector_fields; *name; name++) {
        if (field_is_given(MEMBER(spec, *name))) {
            return field_refuse(MEMBER(spec, *name),
                                "belongs to a vector and cannot stand beside \"parameters\". Give "
                                "each parameter its own min, max, initial and sigma0.");
        }
    }
    struct field list = field_member(spec, "parameters");
    size_t count = field_length(&list);
    if (!check_count(&list, count) || !space_init(space, count, spec->fault)) {
        return false;
    }
    space->named = true;
    json_t *taken = json_object();
    bool ok = taken || FAIL_NO_MEMORY(spec->fault);
    for (size_t i = 0; ok && i < count; i++) {
        struct field item = field_item(&list, i);
        ok = read_parameter(&item, taken, &space->parameters[i]);
    }
    json_decref(taken);
    return ok;
}

bool space_read(const struct field *spec, struct space *space) {
    bool named = field_is_given(MEMBER(spec, "parameters"));
    if (!(named ? read_named(spec, space) : read_vector(spec, space)) ||
        !space_complete(space, spec->fault)) {
        return false;
    }
    return space->dimension > 0 ||
           field_refuse(
               MEMBER(spec, named ? "parameters" : "lower"),
               "fixes every variable, so there is nothing to search. Let one have a range.");
}

typedef bool entry_reader(const struct field *, const struct parameter *, double *);

static bool refuse_unknown_parameter(const struct field *member, const struct space *space) {
    const char **names = calloc(space->count + 1, sizeof *names);
    if (!names) {
        return FAIL_NO_MEMORY(member->fault);
    }
    for (size_t i = 0; i < space->count; i++) {
        names[i] = space->parameters[i].name;
    }
    field_refuse_unknown(member, names);
    free(names);
    return false;
}

static bool read_by_name(const struct field *field, const struct space *space, entry_reader *read,
                         double *values) {
    json_t *unread = json_copy(field->value);
    bool ok = unread || FAIL_NO_MEMORY(field->fault);
    for (size_t i = 0; ok && i < space->count; i++) {
        const struct parameter *parameter = &space->parameters[i];
        ok = read(MEMBER(field, parameter->name), parameter, &values[i]);
        json_object_del(unread, parameter->name);
    }
    if (ok && json_object_size(unread) > 0) {
        const char *key = json_object_iter_key(json_object_iter(unread));
        ok = refuse_unknown_parameter(MEMBER(field, key), space);
    }
    json_decref(unread);
    return ok;
}

static bool read_each(const struct field *field, const struct space *space, entry_reader *read,
                      double *values) {
    if (space->named && json_is_object(field->value)) {
        return read_by_name(field, space, read, values);
    }
    bool ok = check_length(field, space->count);
    for (size_t i = 0; ok && i < space->count; i++) {
        struct field entry = entry_of(field, i);
        ok = read(&entry, &space->parameters[i], &values[i]);
    }
    return ok;
}

bool space_read_point(const struct field *field, const struct space *space, double *values) {
    return check_no_gaps(field) && read_each(field, space, read_setting, values);
}

bool space_read_sigma0(const struct field *field, const struct space *space, double *values) {
    return read_each(field, space, read_sigma0, values);
}
