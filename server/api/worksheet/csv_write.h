// A sheet as CSV, which a spreadsheet opens as it is meant.
#pragma once

#include "server/api/worksheet/sheet_write.h"

struct csv_sink {
    struct sheet_sink sink; // first, so that it leads back here
    struct buffer *out;
    bool semicolon; // and decimal commas
    bool is_in_row;
};

struct csv_sink csv_sink_make(struct buffer *out, bool semicolon);
// Puts a byte-order mark first if Excel would need one to read the text. Plain ASCII gets none,
// since a mark trips up simple readers.
void csv_mark_encoding(struct buffer *out);
