// Trials as the rows of a sheet, which reads back.
#pragma once

#include "core/session/front.h"
#include "server/store/records.h"

struct sheet_layout {
    const struct buffer *metric_names; // each with its NUL
    bool has_history;                  // generation, worker and times
    bool has_replicates[SPACE_MAX_OBJECTIVES];
    bool has_rank;
    bool has_feasible;
    bool has_on_front;
    bool has_repeat_of;
};

// A kind of file, which takes one cell after another.
struct sheet_sink {
    // The unit may be NULL. A result is what the user fills in.
    void (*heading)(struct sheet_sink *sink, const char *name, const char *unit, bool is_result);
    void (*text)(struct sheet_sink *sink, const char *text);
    // Blank unless it is finite. The parameter is NULL unless it is a setting.
    void (*number)(struct sheet_sink *sink, double value, const struct parameter *parameter);
    // Several in one cell, as text such as [1.5 2].
    void (*numbers)(struct sheet_sink *sink, const char *text);
    void (*end_row)(struct sheet_sink *sink);
};

struct sheet_layout sheet_lay_out(const struct spec *spec, const struct buffer *metric_names,
                                  bool is_worksheet, bool ranks);
void sheet_write_header(struct sheet_sink *sink, const struct sheet_layout *layout,
                        const struct spec *spec);
// The front is NULL if it is not known.
bool sheet_write_row(struct sheet_sink *sink, const struct sheet_layout *layout,
                     const struct spec *spec, const struct trial_record *record,
                     const struct front_listing *front, struct fault *fault);
