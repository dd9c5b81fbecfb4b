// Creating, reading, changing and deleting a session.
#include "server/api/handlers/handlers.h"
#include "server/api/spec/bounds_read.h"
#include "server/api/spec/choices_read.h"
#include "server/api/spec/preferences_read.h"
#include "server/api/spec/spec_compare.h"
#include "server/api/spec/spec_read.h"
#include "server/api/spec/spec_stored.h"
#include "server/api/spec/spec_write.h"

#include <stdlib.h>

bool handle_get_spec(struct context *context) {
    spec_write(context->out, session_spec(context->session));
    return true;
}

static bool confirm_existing(struct context *context) {
    context->session = entry_session(context->entry, context->fault);
    struct buffer text = {0};
    struct spec first = {0};
    bool ok = context->session && entry_read_first_spec(context->entry, &text, context->fault) &&
              spec_read_stored(text.data ? text.data : "", &first, context->fault) &&
              spec_compare(&context->input, &first, session_spec(context->session));
    spec_free(&first);
    buffer_free(&text);
    return ok && handle_get_spec(context);
}

bool handle_create(struct context *context) {
    if (entry_exists(context->entry)) {
        return confirm_existing(context);
    }
    const char *name = entry_identity(context->entry)->name;
    if (grant_role_for(context->grant, name) < ROLE_ADMIN) {
        return FAIL(
            context->fault, FAULT_FORBIDDEN, "forbidden",
            "There is no session \"%s\", and creating one needs a token with the role admin.",
            name);
    }
    struct spec spec;
    if (!spec_read(&context->input, NULL, &spec)) {
        return false;
    }
    spec_write(context->out, &spec);
    context->reply->status = 201;
    struct buffer stored = {0};
    spec_write_stored(&stored, &spec);
    bool ok = (buffer_terminate(&stored) || FAIL_NO_MEMORY(context->fault)) &&
              entry_create(context->entry, &spec, stored.data, context->fault);
    spec_free(&spec);
    buffer_free(&stored);
    return ok;
}

static bool check_changeable(const struct field *patch) {
    static const char *const changeable[] = {"stop",  "description", "parameters", "lower",
                                             "upper", "objectives",  NULL};
    const char *key;
    json_t *value;
    json_object_foreach(patch->value, key, value) {
        if (names_find(spec_field_names, key) >= 0 && names_find(changeable, key) < 0) {
            return field_refuse(
                MEMBER(patch, key),
                "cannot change once a session exists; only stop, description, bounds, choices, and "
                "the limits and weights of objectives can. Restart the session, or create "
                "another.");
        }
    }
    return field_object(patch, changeable);
}

bool handle_patch(struct context *context) {
    const struct field *patch = &context->input;
    const struct spec *spec = session_spec(context->session);
    struct spec_change change = spec->changeable;
    struct field description = field_member(patch, "description");
    const char *text = description.value ? NULL : change.description;
    bool ok = check_changeable(patch) &&
              spec_read_stop(MEMBER(patch, "stop"), &spec->space, &change.stop) &&
              preferences_read_patch(MEMBER(patch, "objectives"), spec, &change.preferences) &&
              field_text(&description, LIMIT_DESCRIPTION, &text) &&
              choices_read(patch, spec, &change.choices) &&
              bounds_read(patch, &spec->space, &change.choices, &change.bounds);
    change.description = (char *)text;
    ok = ok && session_change_spec(context->session, &change, context->fault);
    free(change.bounds);
    choice_change_free(&change.choices);
    return ok && handle_get_spec(context);
}

bool handle_delete(struct context *context) {
    context->reply->status = 204;
    return entry_delete(context->entry, context->fault);
}
