// Finding a worksheet's delimiter, its header row, and what each of its columns holds.
#pragma once

#include "core/space/space.h"
#include "server/api/worksheet/table.h"

#define NO_COLUMN SIZE_MAX

enum { COLUMN_ID, COLUMN_VALUE, COLUMN_STATUS, COLUMN_NOTE, COLUMN_FIRST_PARAMETER };

enum heading_kind { HEADING_USED, HEADING_METRIC, HEADING_OURS, HEADING_OTHER };

struct columns {
    struct table table;
    size_t header_index;
    struct table_row header;
    size_t *places;           // by COLUMN_, then by parameter, then by constraint
    enum heading_kind *kinds; // by place
};

// May change the text. Free the columns even on failure.
bool columns_find(struct columns *columns, struct buffer *text, const struct space *space,
                  struct fault *fault);
void columns_free(struct columns *columns);
size_t columns_constraint_place(const struct columns *columns, const struct space *space,
                                size_t index);
const char *columns_heading(const struct columns *columns, size_t place);
const char *columns_metric_name(const struct columns *columns, size_t place);
