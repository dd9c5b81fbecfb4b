// Pieces that several handlers read or write.
#pragma once

#include "server/api/handlers/handlers.h"

const struct space *context_space(const struct context *context);
// How many rows of this many numbers fit in one reply.
size_t rows_that_fit(size_t numbers_per_row);

// Refuses a `uid` member that is not this session's.
bool check_uid(const struct context *context, const struct field *object);

// The member "x" or "params".
void write_point(struct buffer *out, const struct space *space, const double *point);
// "objectives", by name, if there are several and the trial is completed.
void write_objectives(struct buffer *out, const struct spec *spec, const struct trial *trial);
// "values", or "replicates" with several objectives, if the record's JSON is not NULL or empty.
void write_replicates(struct buffer *out, const struct space *space, const char *json);
// "constraints" and "feasible", if the trial has them.
void write_constraints(struct buffer *out, const struct space *space, const struct trial *trial);
// The member "variables": the free numeric ones, by name or as x[i].
void write_variables(struct buffer *out, const struct space *space);
void write_notices(struct buffer *out, const char *key, const struct notice *notices, size_t count);
// The member "state", and "stop_reasons" if the session has stopped or `always`.
void write_state(const struct context *context, bool always);

// Seconds in the request; milliseconds, or 0 if it is not given, in the result.
bool read_lease(const struct field *field, uint64_t *lease);

// An ask on its own or inside a tell, read into context->ask.
bool ask_read(const struct context *context, const struct field *field);
// Writes the member "trials" and calls `finish`, now or when the ask has waited.
bool ask_perform(struct context *context, void (*finish)(const struct context *context));

// The query of a list of trials, but for its limit.
bool read_trial_filter(const struct field *input, struct trial_filter *filter);
// The query's "limit", or fewer trials if that many would not fit in one reply.
bool read_page_size(const struct context *context, size_t *size);
// The members of a trial.
void write_trial_fields(struct buffer *out, const struct spec *spec,
                        const struct trial_record *record);
// A whole trial, as an item of a list or as the reply.
void write_trial(struct buffer *out, const struct spec *spec, const struct trial_record *record);
// Corrects a trial as a PATCH with this body does, but writes no reply.
bool correct_trial(struct context *context, uint64_t id, const char *body);
// Visits one trial, which must exist.
bool visit_trial(const struct context *context, uint64_t id, trial_visitor *visit, void *argument);

// Appends the summaries of up to `limit` sessions that the request may see. Frees them on failure.
bool list_visible(const struct context *context, const char *after, size_t limit,
                  struct buffer *summaries);
