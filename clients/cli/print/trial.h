// The cells of a trial in a table with one in each row. `spec` may be NULL.
#pragma once

#include "clients/cli/print/table.h"

// The setting. Coordinates past the first `most` share one column of dots.
void trial_add_setting_names(struct table *table, const json_t *trial, size_t most);
void trial_add_setting(struct table *table, const json_t *trial, size_t most,
                       void (*add)(struct table *, json_t *));
// The value or the objectives, the named constraints and the setting, all shortened.
void trial_add_summary_names(struct table *table, const json_t *spec, const json_t *trial);
void trial_add_summary(struct table *table, const json_t *spec, const json_t *trial);
