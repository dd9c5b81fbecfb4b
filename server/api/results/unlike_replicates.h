// Notices "values" that are different quantities, such as two objectives, and not replicates.
#pragma once

#include "server/sessions/entry.h"

// Judges by a few of the latest trials, and reads no further than a result without replicates.
bool unlike_replicates_found(struct entry *entry, const struct session_status *status);
