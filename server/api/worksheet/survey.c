#include "server/api/worksheet/reading.h"

#include <math.h>
#include <stdlib.h>

static void look_at(struct sheet *sheet, size_t place, double known, bool marks[3]) {
    struct cell_number number;
    if (cell_read_number(sheet_text(sheet, place), &number)) {
        marks[number.mark] |= !number.doubtful;
        precision_add(&sheet->precisions[place], &number, known);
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
    look_at(sheet, columns->places[COLUMN_VALUE], trial ? trial->value : NAN, marks);
    for (size_t i = 0; i < sheet->space->count; i++) {
        if (sheet->space->parameters[i].type < PARAMETER_BOOLEAN) {
            look_at(sheet, columns->places[COLUMN_FIRST_PARAMETER + i],
                    trial ? trial->point[i] : NAN, marks);
        }
    }
    for (size_t i = 0; i < sheet->space->measured; i++) {
        look_at(sheet, columns_constraint_place(columns, sheet->space, i),
                recorded_constraint(trial, i), marks);
    }
    for (size_t place = 0; place < columns->header.count && place < sheet->row.count; place++) {
        if (columns->kinds[place] == HEADING_METRIC) {
            look_at(sheet, place, NAN, marks);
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
    bool marks[3] = {false};
    for (size_t i = sheet->columns.header_index + 1; i < table_row_count(table); i++) {
        sheet->row = table_row(table, i);
        if (!survey_row(reading, marks)) {
            return false;
        }
    }
    sheet->mark = sheet->mark_is_stated ? sheet->mark : decide_mark(marks, table->delimiter);
    return true;
}
