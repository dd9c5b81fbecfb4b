#include "server/api/spec/spec_write.h"

#include "server/api/codec/emit.h"
#include "server/api/spec/parameter_read.h"
#include "server/api/spec/setting.h"
#include "server/api/spec/spec_read.h"

#include <math.h>

static void emit_number_if_finite(struct buffer *out, const char *key, double value) {
    if (isfinite(value)) {
        emit_number(out, key, value);
    }
}

static void write_unit(struct buffer *out, const char *unit) {
    if (unit) {
        emit_text(out, "unit", unit);
    }
}

static void write_numeric(struct buffer *out, const struct parameter *parameter) {
    emit_number_if_finite(out, "min", parameter->min);
    emit_number_if_finite(out, "max", parameter->max);
    if (parameter->step > 0) {
        emit_number(out, "step", parameter->step);
    }
    emit_number(out, "initial", parameter->initial);
    emit_number(out, "sigma0", parameter->sigma0);
    emit_text(out, "scale", parameter->log_scale ? "log" : "linear");
}

static void write_nominal(struct buffer *out, const struct parameter *parameter) {
    if (parameter->choices) {
        emit_list(out, "choices");
        for (size_t i = 0; i < parameter->choice_count; i++) {
            if (!parameter->choices[i].is_dropped) {
                setting_write_value(out, NULL, parameter, (double)i);
            }
        }
        emit_end_list(out);
    }
    if (parameter->has_float_choices) {
        emit_boolean(out, "floats", true);
    }
    if (!isnan(parameter->initial)) {
        setting_write_value(out, "initial", parameter, parameter->initial);
    }
}

static void write_constraint(struct buffer *out, const struct space *space,
                             const struct linear_constraint *constraint) {
    emit_object(out, NULL);
    if (space->named) {
        emit_object(out, "coefficients");
        for (size_t i = 0; i < space->count; i++) {
            if (constraint->coefficients[i] != 0) {
                emit_number(out, space->parameters[i].name, constraint->coefficients[i]);
            }
        }
        emit_end_object(out);
    } else {
        emit_numbers(out, "coefficients", constraint->coefficients, space->count);
    }
    emit_number_if_finite(out, "min", constraint->min);
    emit_number_if_finite(out, "max", constraint->max);
    emit_end_object(out);
}

static void write_named(struct buffer *out, const struct space *space) {
    emit_list(out, "parameters");
    for (size_t i = 0; i < space->count; i++) {
        const struct parameter *parameter = &space->parameters[i];
        emit_object(out, NULL);
        emit_text(out, "name", parameter->name);
        emit_text(out, "type", parameter_type_names[parameter->type]);
        (parameter->type < PARAMETER_BOOLEAN ? write_numeric : write_nominal)(out, parameter);
        write_unit(out, parameter->unit);
        emit_end_object(out);
    }
    emit_end_list(out);
}

static double number_at(const struct space *space, size_t index, size_t offset) {
    return *(const double *)((const char *)&space->parameters[index] + offset);
}

// One number of every parameter, the one at `offset` in its struct.
static void write_column(struct buffer *out, const char *key, const struct space *space,
                         size_t offset, bool as_list) {
    for (size_t i = 1; !as_list && i < space->count; i++) {
        as_list = number_at(space, i, offset) != number_at(space, 0, offset);
    }
    if (!as_list) {
        emit_number(out, key, number_at(space, 0, offset));
        return;
    }
    emit_list(out, key);
    for (size_t i = 0; i < space->count; i++) {
        emit_number(out, NULL, number_at(space, i, offset));
    }
    emit_end_list(out);
}

static void write_vector(struct buffer *out, const struct space *space) {
    emit_count(out, "dimension", space->count);
    write_column(out, "x0", space, offsetof(struct parameter, initial), true);
    write_column(out, "lower", space, offsetof(struct parameter, min), space->listed.lower);
    write_column(out, "upper", space, offsetof(struct parameter, max), space->listed.upper);
    write_column(out, "sigma0", space, offsetof(struct parameter, sigma0), space->listed.sigma0);
}

void spec_write_option(struct buffer *out, const char *key, const struct method_option *option,
                       double value) {
    if (option->type == OPTION_BOOLEAN) {
        emit_boolean(out, key, value != 0);
    } else if (option->type == OPTION_CHOICE) {
        emit_text(out, key, option->choices[(size_t)value]);
    } else {
        emit_number(out, key, value);
    }
}

static void write_options(struct buffer *out, const struct spec *spec) {
    emit_object(out, "options");
    for (size_t i = 0; i < spec->method->option_count; i++) {
        const struct method_option *option = &spec->method->options[i];
        if (option->name) {
            spec_write_option(out, option->name, option, spec->options[i]);
        }
    }
    emit_end_object(out);
}

static void write_stop(struct buffer *out, const struct stop_rules *stop) {
    emit_object(out, "stop");
    emit_number_if_finite(out, "target", stop->target);
    if (stop->max_evaluations) {
        emit_count(out, "max_evaluations", stop->max_evaluations);
    }
    if (stop->max_seconds > 0) {
        emit_number(out, "max_seconds", stop->max_seconds);
    }
    emit_number(out, "tol_x", stop->tol_x);
    emit_number(out, "tol_value", stop->tol_value);
    emit_end_object(out);
}

static void write_restarts(struct buffer *out, const struct restart_rules *rules) {
    emit_object(out, "restarts");
    emit_text(out, "strategy", spec_strategy_names[rules->strategy]);
    emit_number(out, "max", rules->max < 0 ? NAN : (double)rules->max);
    emit_number(out, "factor", rules->factor);
    emit_end_object(out);
}

static void write_objective(struct buffer *out, const struct spec *spec, size_t index) {
    const struct objective *objective = &spec->objectives[index];
    emit_object(out, NULL);
    emit_text(out, "name", objective->name);
    emit_text(out, "direction", spec_direction_names[spec_direction(objective)]);
    write_unit(out, objective->unit);
    emit_number_if_finite(out, "target", objective->target);
    if (spec->space.objectives > 0) {
        emit_number_if_finite(out, "limit", spec->changeable.preferences.limits[index]);
        emit_number(out, "weight", spec->changeable.preferences.weights[index]);
    }
    emit_end_object(out);
}

static void write_objective_list(struct buffer *out, const struct spec *spec) {
    if (spec->space.objectives == 0) {
        emit_text(out, "direction", spec_direction_names[spec_direction(spec->objectives)]);
    }
    if (!spec->objectives[0].name) {
        return;
    }
    emit_list(out, "objectives");
    for (size_t k = 0; k < SPACE_MAX_OBJECTIVES && spec->objectives[k].name; k++) {
        write_objective(out, spec, k);
    }
    emit_end_list(out);
}

static void write_measured(struct buffer *out, const struct space *space) {
    if (!space->named_constraints) {
        emit_count(out, "constraints", space->measured);
        return;
    }
    emit_list(out, "constraints");
    for (size_t k = 0; k < space->measured; k++) {
        const struct named_constraint *constraint = &space->named_constraints[k];
        emit_object(out, NULL);
        emit_text(out, "name", constraint->name);
        emit_number_if_finite(out, "min", constraint->min);
        emit_number_if_finite(out, "max", constraint->max);
        write_unit(out, constraint->unit);
        emit_end_object(out);
    }
    emit_end_list(out);
}

void spec_write_fields(struct buffer *out, const struct spec *spec) {
    if (spec->changeable.description) {
        emit_text(out, "description", spec->changeable.description);
    }
    write_objective_list(out, spec);
    if (spec->space.named) {
        write_named(out, &spec->space);
    } else {
        write_vector(out, &spec->space);
    }
    if (spec->space.constraint_count > 0) {
        emit_list(out, "linear_constraints");
        for (size_t i = 0; i < spec->space.constraint_count; i++) {
            write_constraint(out, &spec->space, &spec->space.constraints[i]);
        }
        emit_end_list(out);
    }
    write_measured(out, &spec->space);
    emit_count(out, "seed", spec->seed);
    emit_text(out, "algorithm", spec->method->name);
    write_options(out, spec);
    emit_text(out, "parallel", spec_parallel_names[spec->generational]);
    emit_boolean(out, "adapt_population", spec->adapt_population);
    write_stop(out, &spec->changeable.stop);
    write_restarts(out, &spec->restarts);
}

void spec_write(struct buffer *out, const struct spec *spec) {
    emit_object(out, NULL);
    spec_write_fields(out, spec);
    emit_end_object(out);
}
