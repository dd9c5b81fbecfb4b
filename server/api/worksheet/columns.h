// Finding a worksheet's delimiter, its header row, and what each of its columns holds.
#pragma once

#include "server/api/worksheet/findings.h"
#include "server/api/worksheet/meanings.h"
#include "server/api/worksheet/options.h"
#include "server/api/worksheet/table.h"

enum heading_kind {
    HEADING_USED,
    HEADING_METRIC,
    HEADING_OURS, // blank, or a column of the export that is not read
    HEADING_OTHER
};

// How the unit in a heading compares with the spec's.
enum unit_fit { UNIT_FITS, UNIT_UNCHECKED, UNIT_DIFFERS };

// A *place* is the position of a column in the sheet, and a *column* the COLUMN_ number of what it
// holds. Several places may hold one objective's value: they are its replicates.
struct heading {
    enum heading_kind kind;
    size_t column;      // if it is used, or would be but for its unit; else NO_COLUMN
    const char *metric; // its name, if it is one
    enum unit_fit fit;
    unsigned replicate; // the number in a heading such as "value 2", or 0
    bool is_stated;     // by the user
    bool is_guessed;    // from a heading that only begins with the column's name
};

struct columns {
    const struct spec *spec;
    const struct sheet_options *options;
    struct table table;
    size_t header_index;
    struct table_row header;
    size_t *places;                            // by column: its first place, or NO_COLUMN
    struct heading *headings;                  // by place; NULL if no row could be a header
    size_t value_counts[SPACE_MAX_OBJECTIVES]; // of the places that hold each objective's value
};

enum header_verdict { NO_HEADER, NEAR_MISS, BAD_HEADER, GOOD_HEADER };

// The spec and the options must be set. May change the text. Anything but a good header sets the
// fault, and leaves the likeliest row as the header. Free the columns in either case.
enum header_verdict columns_find(struct columns *columns, struct buffer *text,
                                 struct findings *errors, struct fault *fault);
void columns_free(struct columns *columns);
size_t columns_constraint_place(const struct columns *columns, size_t index);
// That of the first objective that has one, or NO_COLUMN. A good header has one.
size_t columns_value_place(const struct columns *columns);
const char *columns_heading(const struct columns *columns, size_t place);
// What the place is read as, or NO_COLUMN.
size_t columns_used_at(const struct columns *columns, size_t place);
// Whether a free parameter has no place.
bool columns_lack(const struct columns *columns, size_t column);
bool columns_have_all_settings(const struct columns *columns);
