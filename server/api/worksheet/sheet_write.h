// Trials as CSV, which a spreadsheet opens as it is meant, and which reads back.
#pragma once

#include "server/store/records.h"

struct sheet_layout {
    const struct buffer *metric_names; // each with its NUL
    bool semicolon;                    // and decimal commas
    bool has_history;                  // generation, worker and times
    bool has_replicates;
    bool has_rank;
    bool has_feasible;
    bool has_repeat_of;
};

struct sheet_layout sheet_lay_out(const struct spec *spec, const struct buffer *metric_names,
                                  bool semicolon, bool is_worksheet, bool ranks);
void sheet_write_header(struct buffer *out, const struct sheet_layout *layout,
                        const struct space *space);
bool sheet_write_row(struct buffer *out, const struct sheet_layout *layout,
                     const struct space *space, const struct trial_record *record,
                     struct fault *fault);
// Puts a byte-order mark first if Excel would need one to read the text. Plain ASCII gets none,
// since a mark trips up simple readers.
void sheet_mark_encoding(struct buffer *out);
