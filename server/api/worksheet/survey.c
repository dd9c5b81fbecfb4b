#include "server/api/worksheet/reading.h"

#include <math.h>
#include <stdlib.h>

static void look_at(struct sheet *sheet, size_t place, double known, bool marks[3]) {
    const char *text = sheet_text(sheet, place);
    struct cell_number number;
    // What the user settled says nothing about how the file is written.
    if (text[0] && !sheet_is_settled(sheet, place) &&
        (sheet->columns.headings[place].metric ? cell_read_number
                                               : cell_read_measurement)(text, &number)) {
        marks[number.mark] |= !number.doubtful;
        precision_add(&sheet->precisions[place], &number, known);
    }
}

static void look_at_values(struct sheet *sheet, size_t place, double known, bool marks[3]) {
    struct cell_list list;
    struct cell_number number;
    look_at(sheet, place, known, marks);
    bool is_list = cell_open_list(sheet_written_text(sheet, place), &list);
    while (is_list && cell_next_item(&list)) {
        if (cell_read_measurement(list.item, &number)) {
            marks[number.mark] |= !number.doubtful;
        }
    }
}

static bool survey_row(struct reading *reading, bool marks[3]) {
    struct sheet *sheet = &reading->sheet;
    const struct columns *columns = &sheet->columns;
    uint64_t id;
    struct trial *trial = NULL;
    // An unknown id is refused when its row is read.
    if (sheet_read_id(sheet, &id) &&
        !(trial = session_copy_trial(reading->session, id, sheet->fault)) &&
        sheet->fault->kind != FAULT_NOT_FOUND) {
        return false;
    }
    for (size_t i = 0; i < sheet->space->count; i++) {
        if (sheet->space->parameters[i].type < PARAMETER_BOOLEAN) {
            look_at(sheet, columns->places[COLUMN_FIRST_PARAMETER + i],
                    trial ? trial->point[i] : NAN, marks);
        }
    }
    for (size_t i = 0; i < sheet->space->measured; i++) {
        look_at(sheet, columns_constraint_place(columns, i), recorded_constraint(trial, i), marks);
    }
    for (size_t place = 0; place < columns->header.count && place < sheet->row.count; place++) {
        size_t column = columns_used_at(columns, place);
        if (columns->headings[place].kind == HEADING_METRIC) {
            look_at(sheet, place, NAN, marks);
        } else if (meaning_is_value(column)) {
            look_at_values(sheet, place, recorded_value(sheet->space, trial, column - COLUMN_VALUE),
                           marks);
        }
    }
    bool ok = !trial || trial->status != TRIAL_PENDING || identity_reserve(reading, id);
    free(trial);
    return ok;
}

// Where no number tells, a point is taken as decimal, except in a file from a spreadsheet that
// writes semicolons because its decimal mark is the comma.
static enum decimal_mark decide_mark(const bool marks[3], char delimiter) {
    if (marks[MARK_COMMA]) {
        return marks[MARK_POINT] ? MARK_UNKNOWN : MARK_COMMA;
    }
    return marks[MARK_POINT] || delimiter != ';' ? MARK_POINT : MARK_UNKNOWN;
}

bool survey_sheet(struct reading *reading) {
    struct sheet *sheet = &reading->sheet;
    const struct table *table = &sheet->columns.table;
    const struct sheet_options *options = sheet->columns.options;
    bool marks[3] = {false};
    for (size_t i = sheet->columns.header_index + 1; i < table_row_count(table); i++) {
        sheet->row = table_row(table, i);
        if (!sheet_options_skip(options, sheet->row.number) && !summaries_is_one(reading) &&
            !survey_row(reading, marks)) {
            return false;
        }
    }
    sheet->mark =
        options->mark == MARK_UNKNOWN ? decide_mark(marks, table->delimiter) : options->mark;
    return true;
}
