// All three specs are written out and read back, so that what is compared is their meaning and not
// their spelling. The request's own JSON only says which fields to look at.
#include "server/api/spec/spec_compare.h"

#include "server/api/codec/json_read.h"
#include "server/api/spec/spec_read.h"
#include "server/api/spec/spec_write.h"

#include <string.h>

// The same place in each spec.
struct versions {
    json_t *wanted;
    json_t *first;
    json_t *current;
};

static json_t *to_json(const struct spec *spec, struct fault *fault) {
    struct buffer text = {0};
    spec_write(&text, spec);
    json_t *json = NULL;
    if (buffer_terminate(&text) || FAIL_NO_MEMORY(fault)) {
        json = json_read_own(text.data, text.size, fault);
    }
    buffer_free(&text);
    return json;
}

static bool is_same_value(const json_t *a, const json_t *b) {
    return json_equal(a ? a : json_null(), b ? b : json_null());
}

// A bound or a sigma0 may be one number in one spec and a list in the other.
static bool is_same(const json_t *a, const json_t *b) {
    if (json_is_array(a) == json_is_array(b)) {
        return is_same_value(a, b);
    }
    const json_t *list = json_is_array(a) ? a : b;
    for (size_t i = 0; i < json_array_size(list); i++) {
        if (!is_same_value(json_array_get(list, i), list == a ? b : a)) {
            return false;
        }
    }
    return true;
}

static bool refuse_difference(const struct field *given) {
    field_refuse(given, "differs from the spec of the session that has this name. Choose another "
                        "name, change the session with PATCH, or DELETE it first.");
    given->fault->kind = FAULT_CONFLICT;
    given->fault->code = "spec_conflict";
    return false;
}

static bool compare_value(const struct field *given, struct versions at) {
    return is_same(at.wanted, at.first) || is_same(at.wanted, at.current) ||
           refuse_difference(given);
}

static bool has_same_entries(const json_t *a, const json_t *b) {
    size_t shared = 0;
    for (size_t i = 0; i < json_array_size(a); i++) {
        for (size_t k = 0; k < json_array_size(b); k++) {
            shared += json_equal(json_array_get(a, i), json_array_get(b, k)) != 0;
        }
    }
    return shared == json_array_size(a) && shared == json_array_size(b);
}

// A change of choices does not keep the order in which they were given.
static bool compare_item_field(const struct field *given, struct versions at) {
    if (strcmp(given->key, "floats") == 0) {
        return true; // a hint for clients, which makes no other search
    }
    bool are_new_choices = strcmp(given->key, "choices") == 0 && !is_same(at.first, at.current);
    return (are_new_choices && has_same_entries(at.wanted, at.current)) || compare_value(given, at);
}

typedef bool comparison(const struct field *given, struct versions at);

static bool compare_members(const struct field *given, struct versions at, comparison *compare) {
    const char *key;
    json_t *value;
    json_object_foreach(given->value, key, value) {
        struct versions inside = {json_object_get(at.wanted, key), json_object_get(at.first, key),
                                  json_object_get(at.current, key)};
        if (!compare(MEMBER(given, key), inside)) {
            return false;
        }
    }
    return true;
}

static bool compare_named_items(const struct field *given, struct versions at) {
    if (json_array_size(at.wanted) != json_array_size(at.current)) {
        return refuse_difference(given);
    }
    for (size_t i = 0; i < json_array_size(at.wanted); i++) {
        struct field item = field_item(given, i);
        struct versions inside = {json_array_get(at.wanted, i), json_array_get(at.first, i),
                                  json_array_get(at.current, i)};
        if (!compare_members(&item, inside, compare_item_field)) {
            return false;
        }
    }
    return true;
}

// These leave the choice to the server, which has made it.
static bool is_left_open(const struct field *given) {
    const char *text = json_string_value(field_scalar(given));
    if (strcmp(given->key, "algorithm") == 0) {
        return !text || strcmp(text, "auto") == 0;
    }
    return !field_is_given(given) &&
           names_find((const char *[]){"seed", "options", NULL}, given->key) >= 0;
}

static bool compare_top_field(const struct field *given, struct versions at) {
    if (is_left_open(given)) {
        return true;
    }
    if (json_object_get(json_array_get(at.wanted, 0), "name")) {
        return compare_named_items(given, at);
    }
    if (json_is_object(at.wanted) && field_is_given(given)) {
        return compare_members(given, at, compare_value);
    }
    return compare_value(given, at);
}

// Fills in the options that the body leaves out, unless it names another algorithm.
static bool borrow_options(const struct field *whole, json_t *current) {
    const char *algorithm = json_string_value(field_scalar(MEMBER(whole, "algorithm")));
    if (algorithm &&
        strcmp(algorithm, json_string_value(json_object_get(current, "algorithm"))) != 0) {
        return false;
    }
    json_t *given = json_object_get(whole->value, "options");
    json_t *options = json_copy(json_object_get(current, "options"));
    bool merged = !given || json_object_update(options, given) == 0;
    return json_object_set_new(whole->value, "options", options) == 0 && merged;
}

// A body without objectives speaks of the session's own, where it could not be read without them.
static void borrow_objectives(const struct field *whole, const struct space *existing,
                              json_t *current) {
    const char *direction = json_string_value(field_scalar(MEMBER(whole, "direction")));
    if (!MEMBER(whole, "objectives")->value &&
        (existing->objectives > 0 || (direction && strcmp(direction, "match") == 0))) {
        json_object_set(whole->value, "objectives", json_object_get(current, "objectives"));
    }
}

// A body without a search space speaks of the session's own.
static json_t *read_wanted(const struct field *given, const struct space *existing,
                           json_t *current) {
    struct field whole = field_root(json_copy(given->value), given->fault);
    if (!whole.value) {
        (void)FAIL_NO_MEMORY(given->fault);
        return NULL;
    }
    if (!field_is_given(MEMBER(given, "parameters")) && !field_is_given(MEMBER(given, "x0")) &&
        !field_is_given(MEMBER(given, "dimension"))) {
        const char *key = json_object_get(current, "parameters") ? "parameters" : "dimension";
        json_object_set(whole.value, key, json_object_get(current, key));
        // So does one without an algorithm, where the default would read its fields differently.
        json_t *algorithm = json_object_get(current, "algorithm");
        if (!field_is_given(MEMBER(given, "algorithm")) &&
            strcmp(json_string_value(algorithm), "cma-es") != 0) {
            json_object_set(whole.value, "algorithm", algorithm);
        }
    }
    borrow_objectives(&whole, existing, current);
    struct spec spec;
    json_t *wanted = NULL;
    // A default may not fit where the session's own choice does, as a full covariance does not.
    if (spec_read(&whole, existing, &spec) ||
        (borrow_options(&whole, current) && spec_read(&whole, existing, &spec))) {
        wanted = to_json(&spec, given->fault);
        spec_free(&spec);
    }
    json_decref(whole.value);
    return wanted;
}

static bool names_other(const struct field *given, const char *const *names, const char *own) {
    const char *text = json_string_value(field_scalar(given));
    return text && names_find(names, text) >= 0 && strcmp(text, own) != 0;
}

// This comes first, since a body that differs in these may not read together with what it borrows.
static bool compare_several_objectives(const struct field *given, const struct spec *current) {
    struct field objectives = field_member(given, "objectives");
    struct field direction = field_member(given, "direction");
    struct field algorithm = field_member(given, "algorithm");
    size_t count = field_length(&objectives);
    if (objectives.value && (count > 1 ? count : 0) != current->space.objectives) {
        return refuse_difference(&objectives);
    }
    for (size_t k = 0; k < current->space.objectives; k++) {
        if (names_other(&direction, spec_direction_names,
                        spec_direction_names[spec_direction(&current->objectives[k])])) {
            return refuse_difference(&direction);
        }
    }
    const char *name = json_string_value(field_scalar(&algorithm));
    return current->space.objectives == 0 || !name || is_left_open(&algorithm) ||
           strcmp(name, current->method->name) == 0 || refuse_difference(&algorithm);
}

bool spec_compare(const struct field *given, const struct spec *first, const struct spec *current) {
    if (!compare_several_objectives(given, current)) {
        return false;
    }
    struct versions specs = {NULL, to_json(first, given->fault), to_json(current, given->fault)};
    if (specs.first && specs.current) {
        specs.wanted = read_wanted(given, &current->space, specs.current);
    }
    bool ok = specs.wanted && compare_members(given, specs, compare_top_field);
    json_decref(specs.wanted);
    json_decref(specs.first);
    json_decref(specs.current);
    return ok;
}
