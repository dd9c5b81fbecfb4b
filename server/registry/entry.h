// What a running task may do with its name. Commands on the session are recorded by themselves.
#pragma once

#include "server/registry/registry.h"
#include "server/store/records.h"

// Whether the name has a session, be it damaged.
bool entry_exists(const struct entry *entry);
// NULL if there is none, or it is damaged.
struct session *entry_session(struct entry *entry, struct fault *fault);
const struct session_identity *entry_identity(const struct entry *entry);

// Takes over what the spec holds, also on failure. `text` is the spec as the parser reads it.
bool entry_create(struct entry *entry, struct spec *spec, const char *text, struct fault *fault);
bool entry_delete(struct entry *entry, struct fault *fault);

// These read what earlier tasks wrote, and not this task's own changes.
bool entry_read_first_spec(struct entry *entry, struct buffer *text, struct fault *fault);
bool entry_read_trials(struct entry *entry, const struct trial_filter *filter, trial_visitor *visit,
                       void *context, struct fault *fault);
bool entry_read_generation(struct entry *entry, uint64_t generation, generation_visitor *visit,
                           void *context, struct fault *fault);
