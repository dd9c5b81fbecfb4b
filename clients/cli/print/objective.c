#include "clients/cli/print/objective.h"

#include "clients/cli/document.h"
#include "clients/cli/memory.h"

#include <math.h>

enum { MOST_DECIMALS = 6, USUAL_DIGITS = 6, MOST_DIGITS = 15 };

bool objectives_are_several(const json_t *spec) {
    return json_array_size(json_object_get(spec, "objectives")) > 1;
}

json_t *objective_single_out(const json_t *spec, const char *name) {
    json_t *single = must(json_pack("{s[{ss}]}", "objectives", "name", name));
    const json_t *objectives = json_object_get(spec, "objectives");
    for (size_t i = 0; i < json_array_size(objectives); i++) {
        if (document_is(json_array_get(objectives, i), "name", name)) {
            json_array_set(json_object_get(single, "objectives"), 0, json_array_get(objectives, i));
        }
    }
    json_object_set(single, "parameters", json_object_get(spec, "parameters"));
    return single;
}

char *objectives_describe(const json_t *spec, json_t *readings) {
    struct buffer text = {0};
    const char *name;
    json_t *reading;
    json_object_foreach(readings, name, reading) {
        json_t *single = objective_single_out(spec, name);
        char *number = objective_round(json_number_value(reading), 0);
        char *amount = objective_with_unit(single, number);
        buffer_append_text(&text, text.size > 0 ? ", " : "");
        buffer_append_text(&text, name);
        buffer_append_byte(&text, ' ');
        buffer_append_text(&text, amount);
        free(amount);
        free(number);
        json_decref(single);
    }
    return must_text(&text);
}

const json_t *objective_of(const json_t *spec) {
    return json_array_get(json_object_get(spec, "objectives"), 0);
}

char *objective_heading_of(const json_t *entry) {
    const char *name = entry ? document_text(entry, "name") : "value";
    const char *unit = document_text(entry, "unit");
    return *unit ? must_format("%s (%s)", name, unit) : must_format("%s", name);
}

char *objective_heading(const json_t *spec) {
    return objective_heading_of(objective_of(spec));
}

char *objective_with_unit(const json_t *spec, const char *number) {
    const char *unit = document_text(objective_of(spec), "unit");
    return must_format("%s%s%s", number, *unit ? " " : "", unit);
}

char *objective_round(double number, double width) {
    if (!(width > 0 && isfinite(width)) || !isfinite(number)) {
        return must_format("%.*g", USUAL_DIGITS, number);
    }
    // The width itself gets two digits.
    int decimals = 1 - (int)floor(log10(width));
    if (decimals <= MOST_DECIMALS && fabs(number) < 1e9) {
        decimals = decimals > 0 ? decimals : 0;
        bool shows_as_zero = fabs(number) < 0.5 * pow(10, -decimals); // and not as -0.0
        return must_format("%.*f", decimals, shows_as_zero ? 0 : number);
    }
    double digits = floor(log10(fmax(fabs(number), width))) + 1 + decimals;
    return must_format("%.*g", (int)fmin(digits, MOST_DIGITS), number);
}

char *objective_estimate(const json_t *spec, const json_t *estimate, const char *value,
                         const char *low, const char *high) {
    double width = document_number(estimate, high) - document_number(estimate, low);
    char *middle = objective_round(document_number(estimate, value), width);
    char *from = objective_round(document_number(estimate, low), width);
    char *to = objective_round(document_number(estimate, high), width);
    char *amount = objective_with_unit(spec, middle);
    char *text = must_format("%s (90%% interval %s to %s)", amount, from, to);
    free(middle);
    free(from);
    free(to);
    free(amount);
    return text;
}
