// Results in JSON.
#pragma once

#include "server/api/codec/field.h"
#include "server/api/results/result_list.h"

// These keep what they read in the list, and add no result to it. `corrected` is the trial in a
// correction, and NULL in a tell.
// The members "value", "values" or "objectives", and "status".
bool result_read_outcome(const struct field *item, const struct spec *spec,
                         const struct trial_record *corrected, struct result_list *list,
                         struct told_result *result, struct trial_remarks *remarks);
// The member "constraints", once the outcome is read. A completed result needs it, and fails if one
// is not finite. Those that the correction of a completed trial leaves out stay as they are.
bool result_read_constraints(const struct field *item, const struct space *space,
                             const struct trial_record *corrected, struct result_list *list,
                             struct told_result *result);
bool result_read_metrics(const struct field *field, struct result_list *list, const char **json);

// One object of a tell, whose unknown members have been refused.
bool result_read(const struct field *item, const struct session *session, size_t position,
                 struct result_list *list);
// Best first; an inner list is a tie.
bool result_read_ranking(const struct field *ranking, const struct spec *spec,
                         struct result_list *list);
