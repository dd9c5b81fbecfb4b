// The readings of several objectives, in a result or a correction.
#pragma once

#include "server/api/codec/field.h"
#include "server/api/results/result_list.h"

// Sets the result's readings, and its replicates if it has any. It comes with the status that was
// asked for, and fails if that is "completed" but every reading is missing. `corrected` is the
// trial in a correction, whose objectives stay where they are left out, and otherwise NULL.
bool objectives_read(const struct field *item, const struct spec *spec,
                     const struct trial_record *corrected, struct result_list *list,
                     struct told_result *result, struct trial_remarks *remarks);
// Whether some objective's replicates in `given` are not its replicates in `kept`. Both are JSON
// objects by name, and `kept` may be NULL.
bool objectives_replicates_differ(const char *given, const char *kept);
// Refuses a field that only a single objective has.
bool objectives_refuse_instead(const struct field *field, const struct spec *spec);
