// One cell of an .ods workbook, which has a typed value and also the text that shows it.
#pragma once

#include "server/api/workbook/grid.h"
#include "server/api/workbook/number_style.h"
#include "server/api/workbook/xml.h"

enum ods_type { ODS_TEXT, ODS_NUMBER, ODS_STATED };

// A zeroed struct is ready, and serves for one cell after another.
struct ods_cell {
    enum ods_type type;
    struct number_style style;
    double number;
    struct buffer stated; // the value, if it is text already
    struct buffer shown;
    size_t paragraphs;
    bool is_error;
    char styled[STYLED_NUMBER_SIZE];
};

// False if its value does not fit its type.
bool ods_cell_start(struct ods_cell *cell, const struct xml_element *element);
// For an element within the cell.
bool ods_cell_collect(struct ods_cell *cell, struct xml_element *element,
                      struct grid_budget *budget);
// NULL if there is no memory.
const char *ods_cell_text(struct ods_cell *cell);
void ods_cell_free(struct ods_cell *cell);
