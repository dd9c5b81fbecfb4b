#include "server/api/spec/preferences_read.h"

#include "server/api/request_limits.h"
#include "server/api/spec/outputs_read.h"

#include <math.h>

static bool refuse_with_one_objective(const struct field *limit, const struct field *weight) {
    if (field_is_given(limit)) {
        return field_refuse(limit, "goes only with several objectives. Leave it out, or add a "
                                   "second objective. To stop at a value that is good enough, give "
                                   "\"stop\": {\"target\": ...}.");
    }
    return !field_is_given(weight) ||
           field_refuse(weight, "goes only with several objectives. Leave it out, or add a second "
                                "objective.");
}

bool preferences_read_entry(const struct field *item, const struct spec *spec, size_t index,
                            struct preferences *preferences) {
    struct field limit = field_member(item, "limit");
    struct field weight = field_member(item, "weight");
    if (spec->space.objectives == 0) {
        return refuse_with_one_objective(&limit, &weight);
    }
    preferences->limits[index] = limit.value ? NAN : preferences->limits[index];
    preferences->weights[index] = weight.value ? 1 : preferences->weights[index];
    return field_number(&limit, -SPACE_LARGEST, SPACE_LARGEST, &preferences->limits[index]) &&
           field_number(&weight, 0, LIMIT_WEIGHT, &preferences->weights[index]) &&
           (preferences->limits[index] != spec->objectives[index].target ||
            field_refuse(&limit, "is the target itself, which a reading will hardly ever meet. "
                                 "Give the farthest value that is still of interest."));
}

static bool check_patch_entry(const struct field *item) {
    static const char *const changeable[] = {"limit", "weight", NULL};
    static const char *const fixed[] = {"name", "direction", "unit", "target"};
    if (json_is_null(field_scalar(item))) {
        return field_refuse(item, "cannot be removed. Give it {\"weight\": 0} to leave it out of "
                                  "the compromise.");
    }
    for (size_t i = 0; i < sizeof fixed / sizeof *fixed; i++) {
        if (MEMBER(item, fixed[i])->value) {
            return field_refuse(MEMBER(item, fixed[i]),
                                "cannot change once a session exists; only an objective's limit "
                                "and weight can. Create another session, and upload this one's "
                                "results as a warm start.");
        }
    }
    return field_object(item, changeable);
}

bool preferences_read_patch(const struct field *objectives, const struct spec *spec,
                            struct preferences *preferences) {
    if (!objectives->value) {
        return true;
    }
    if (spec->space.objectives == 0) {
        return field_refuse(objectives,
                            "cannot change once a session exists, and only a session with several "
                            "has limits and weights. Create another session.");
    }
    if (!json_is_object(objectives->value)) {
        return field_refuse(objectives,
                            "must be an object by name, such as {\"%s\": {\"weight\": 2}}.",
                            spec->objectives[0].name);
    }
    bool ok = outputs_check_objective_names(objectives, spec);
    for (size_t k = 0; ok && k < spec->space.objectives; k++) {
        struct field item = field_member(objectives, spec->objectives[k].name);
        ok = check_patch_entry(&item) && preferences_read_entry(&item, spec, k, preferences);
    }
    return ok;
}
