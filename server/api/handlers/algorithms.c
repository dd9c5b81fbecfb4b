// The methods and their options, from the tables that validate a spec.
#include "core/policy/methods.h"
#include "server/api/handlers/handlers.h"
#include "server/api/spec/spec_write.h"

#include <math.h>

static void write_option(struct buffer *out, const struct method_option *option) {
    static const char *const types[] = {[OPTION_INTEGER] = "integer",
                                        [OPTION_REAL] = "number",
                                        [OPTION_BOOLEAN] = "boolean",
                                        [OPTION_CHOICE] = "choice"};
    emit_object(out, NULL);
    emit_text(out, "name", option->name);
    emit_text(out, "type", types[option->type]);
    if (option->type == OPTION_CHOICE) {
        emit_list(out, "choices");
        for (const char *const *choice = option->choices; *choice; choice++) {
            emit_text(out, NULL, *choice);
        }
        emit_end_list(out);
    } else if (option->type != OPTION_BOOLEAN) {
        emit_number(out, "min", option->min);
        emit_number(out, "max", option->max);
    }
    if (isnan(option->fallback)) {
        emit_null(out, "default");
    } else {
        spec_write_option(out, "default", option, option->fallback);
    }
    emit_text(out, "help", option->help);
    emit_end_object(out);
}

static void write_method(struct buffer *out, const struct method *method) {
    bool is_auto = !method->create;
    emit_object(out, NULL);
    emit_text(out, "name", method->name);
    emit_text(out, "description", method->summary);
    emit_object(out, "supports");
    emit_boolean(out, "steps", method->abilities & ABLE_STEPS);
    emit_boolean(out, "categories", method->abilities & ABLE_CATEGORIES);
    emit_boolean(out, "rankings", method->abilities & ABLE_RANKS);
    emit_boolean(out, "constraints", method->abilities & ABLE_CONSTRAINTS);
    emit_boolean(out, "objectives", method->abilities & ABLE_OBJECTIVES);
    emit_boolean(out, "linear_constraints", !method->follows_slopes);
    emit_boolean(out, "async", !method->batch_size);
    emit_boolean(out, "distribution", is_auto || method->covariance);
    emit_boolean(out, "relearn", is_auto || !method_is_sequential(method));
    emit_end_object(out);
    emit_count(out, "max_dimension",
               method->max_dimension ? method->max_dimension : SPACE_MAX_PARAMETERS);
    emit_list(out, "options");
    for (size_t i = 0; i < method->option_count; i++) {
        if (method->options[i].name) {
            write_option(out, &method->options[i]);
        }
    }
    emit_end_list(out);
    emit_end_object(out);
}

bool handle_algorithms(struct context *context) {
    static const struct method automatic = {
        .name = "auto",
        .summary = "The best choice for the spec, made when the session is created.",
        .abilities = ABLE_ALL | ABLE_OBJECTIVES};
    emit_object(context->out, NULL);
    emit_list(context->out, "algorithms");
    write_method(context->out, &automatic);
    for (const struct method *const *method = method_list; *method; method++) {
        write_method(context->out, *method);
    }
    emit_end_list(context->out);
    emit_end_object(context->out);
    return true;
}
