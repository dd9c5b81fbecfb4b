#include "server/api/spec/setting.h"

#include "server/api/codec/emit.h"

#include <math.h>
#include <stdlib.h>

bool setting_check_length(const struct field *list, size_t count) {
    size_t length = field_length(list);
    return !field_is_given(list) || length == 1 || length == count ||
           field_refuse(list, "has %zu entries, but the dimension is %zu.", length, count);
}

struct field setting_entry(const struct field *list, size_t index) {
    return field_item(list, field_length(list) > 1 ? index : 0);
}

bool setting_check_no_gaps(const struct field *list) {
    for (size_t i = 0; field_length(list) > 1 && i < field_length(list); i++) {
        struct field entry = field_item(list, i);
        if (!field_is_given(&entry)) {
            return field_expect(&entry, "a finite number");
        }
    }
    return true;
}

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

bool setting_refuse_unknown(const struct field *object, const struct space *space) {
    json_t *unread = json_copy(object->value);
    bool ok = unread || FAIL_NO_MEMORY(object->fault);
    for (size_t i = 0; ok && i < space->count; i++) {
        json_object_del(unread, space->parameters[i].name);
    }
    if (ok && json_object_size(unread) > 0) {
        const char *key = json_object_iter_key(json_object_iter(unread));
        ok = refuse_unknown_parameter(MEMBER(object, key), space);
    }
    json_decref(unread);
    return ok;
}

bool setting_read_each(const struct field *field, const struct space *space, setting_reader *read,
                       double *values) {
    bool by_name = space->named && json_is_object(field->value);
    bool ok =
        by_name ? setting_refuse_unknown(field, space) : setting_check_length(field, space->count);
    for (size_t i = 0; ok && i < space->count; i++) {
        const struct parameter *parameter = &space->parameters[i];
        struct field entry =
            by_name ? field_member(field, parameter->name) : setting_entry(field, i);
        ok = read(&entry, parameter, &values[i]);
    }
    return ok;
}

void setting_write_value(struct buffer *out, const char *key, const struct parameter *parameter,
                         double value) {
    if (isnan(value)) {
        emit_null(out, key);
    } else if (parameter->type == PARAMETER_CATEGORICAL) {
        const struct choice *choice = &parameter->choices[(size_t)value];
        (choice->is_text ? emit_text : emit_json)(out, key, choice->label);
    } else if (parameter->type == PARAMETER_BOOLEAN) {
        emit_boolean(out, key, value != 0);
    } else {
        emit_number(out, key, value);
    }
}

void setting_write(struct buffer *out, const char *key, const struct space *space,
                   const double *point) {
    if (!space->named) {
        emit_numbers(out, key, point, space->count);
        return;
    }
    emit_object(out, key);
    for (size_t i = 0; i < space->count; i++) {
        setting_write_value(out, space->parameters[i].name, &space->parameters[i], point[i]);
    }
    emit_end_object(out);
}
