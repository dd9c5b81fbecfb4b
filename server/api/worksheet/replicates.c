// Several measurements of one row: in several columns, as a list in a cell, or both.
#include "core/base/vector.h"
#include "server/api/codec/emit.h"
#include "server/api/request_limits.h"
#include "server/api/worksheet/reading.h"

#include <math.h>
#include <strings.h>

struct replicates {
    double values[LIMIT_REPLICATES]; // NaN where one failed
    size_t count;
};

// How many of the value's cells are filled. *has_list is whether one of them holds a list.
static size_t count_filled(const struct sheet *sheet, size_t objective, bool *has_list) {
    size_t filled = 0;
    struct cell_list list;
    size_t column = COLUMN_VALUE + objective;
    size_t first = sheet_place(sheet, column);
    size_t end = sheet->columns.value_counts[objective] == 1 ? first + 1 : sheet->row.count;
    *has_list = false;
    for (size_t place = sheet->columns.value_counts[objective] > 1 ? 0 : first; place < end;
         place++) {
        const char *text = sheet_text(sheet, place);
        if (columns_used_at(&sheet->columns, place) == column && !cell_is_blank(text)) {
            filled++;
            *has_list |= cell_open_list(text, &list);
        }
    }
    return filled;
}

static bool open_own_column(const struct sheet *sheet, size_t objective, struct cell_list *list) {
    return cell_open_list(sheet_text(sheet, sheet_place(sheet, COLUMN_REPLICATES + objective)),
                          list);
}

// The column "replicates" stands in for a blank value, unless the status says that there is none.
static bool own_column_gives_value(const struct sheet *sheet, size_t objective) {
    const char *status = sheet_text(sheet, sheet_place(sheet, COLUMN_STATUS));
    struct cell_list list;
    return open_own_column(sheet, objective, &list) && strcasecmp(status, "failed") != 0 &&
           strcasecmp(status, "skipped") != 0;
}

bool replicates_are_blank(const struct sheet *sheet) {
    bool has_list;
    for (size_t k = 0; k < meaning_value_count(sheet->space); k++) {
        if (count_filled(sheet, k, &has_list) > 0 || own_column_gives_value(sheet, k)) {
            return false;
        }
    }
    return true;
}

bool replicates_give_value(const struct sheet *sheet, size_t objective) {
    bool has_list;
    size_t filled = count_filled(sheet, objective, &has_list);
    return filled == 0 ? own_column_gives_value(sheet, objective) : filled > 1 || has_list;
}

static bool add(const struct sheet *sheet, size_t place, const char *text, struct replicates *all) {
    if (all->count == LIMIT_REPLICATES) {
        return sheet_refuse(sheet, "too_long", place, "a result has at most %d replicates.",
                            LIMIT_REPLICATES);
    }
    return outcome_read_number(sheet, place, text, NAN, &all->values[all->count++]);
}

static bool add_cell(const struct sheet *sheet, size_t place, struct replicates *all) {
    const char *text = sheet_text(sheet, place);
    struct cell_list list;
    if (!cell_open_list(text, &list)) {
        return cell_is_blank(text) || add(sheet, place, text, all);
    }
    size_t before = all->count;
    while (cell_next_item(&list)) {
        if (!add(sheet, place, list.item, all)) {
            return false;
        }
    }
    return all->count > before || add(sheet, place, text, all);
}

// Those that failed have no say.
static double median_of(const struct replicates *all) {
    double usable[LIMIT_REPLICATES];
    size_t count = 0;
    for (size_t i = 0; i < all->count; i++) {
        if (!isnan(all->values[i])) {
            usable[count++] = all->values[i];
        }
    }
    return count > 0 ? vector_median(usable, count) + 0.0 : NAN;
}

// Their median becomes the value.
static bool keep(const struct reading *reading, const struct replicates *all, struct row *row,
                 size_t objective) {
    struct buffer text = {0};
    outcome_values(reading->sheet.space, &row->result)[objective] = median_of(all);
    emit_numbers(&text, NULL, all->values, all->count);
    return (row->replicates[objective] =
                result_list_keep_text(reading->list, &text, reading->sheet.fault));
}

bool replicates_read(const struct reading *reading, struct row *row, size_t objective) {
    const struct sheet *sheet = &reading->sheet;
    struct replicates all = {0};
    bool ok = true;
    for (size_t place = 0; place < sheet->row.count; place++) {
        if (columns_used_at(&sheet->columns, place) == COLUMN_VALUE + objective) {
            ok &= add_cell(sheet, place, &all);
        }
    }
    return ok &&
           (all.count > 0 ||
            add_cell(sheet, sheet_place(sheet, COLUMN_REPLICATES + objective), &all)) &&
           keep(reading, &all, row, objective);
}

// It refuses nothing, and takes a doubtful mark as the decimal one: the value bears that out.
static bool read_leniently(struct cell_list *list, struct replicates *all) {
    for (all->count = 0; cell_next_item(list); all->count++) {
        struct cell_number number;
        if (all->count == LIMIT_REPLICATES) {
            return false;
        }
        if (cell_read_measurement(list->item, &number)) {
            all->values[all->count] = number.value;
        } else if (cell_is_blank(list->item) || strcasecmp(list->item, "failed") == 0) {
            all->values[all->count] = NAN;
        } else {
            return false;
        }
    }
    return true;
}

bool replicates_read_beside_value(const struct reading *reading, struct row *row,
                                  size_t objective) {
    const struct sheet *sheet = &reading->sheet;
    size_t place = sheet_place(sheet, COLUMN_REPLICATES + objective);
    double value = outcome_values(sheet->space, &row->result)[objective];
    struct cell_number number;
    // A single number there is how many replicates there were.
    if (cell_is_blank(sheet_text(sheet, place)) ||
        cell_read_number(sheet_text(sheet, place), &number)) {
        return true;
    }
    struct cell_list list;
    struct replicates all = {0};
    double median = open_own_column(sheet, objective, &list) && read_leniently(&list, &all)
                        ? median_of(&all)
                        : NAN;
    bool is_recorded = sheet->space->objectives > 0
                           ? !isnan(recorded_value(sheet->space, row->trial, objective))
                           : row->trial && row->trial->told;
    bool is_shown = cell_read_measurement(
                        sheet_text(sheet, sheet_place(sheet, COLUMN_VALUE + objective)), &number) &&
                    number.value == value && cell_shows_number(&number, median, number.last_place);
    if (median == value || (is_shown && !is_recorded)) {
        return keep(reading, &all, row, objective);
    }
    if (!is_recorded) {
        sheet_warn(sheet, "replicates_left_out", place,
                   "the value is not the median of these, so only the value is kept. To keep the "
                   "replicates instead, clear the value.");
    }
    return true;
}

bool replicates_gather(const struct reading *reading, struct row *row) {
    const struct spec *spec = reading->sheet.columns.spec;
    if (spec->space.objectives == 0) {
        row->extra.remarks.replicates = row->replicates[0];
        return true;
    }
    struct buffer text = {0};
    bool has_some = false;
    emit_object(&text, NULL);
    for (size_t k = 0; k < spec->space.objectives; k++) {
        if (row->replicates[k]) {
            emit_json(&text, spec->objectives[k].name, row->replicates[k]);
            has_some = true;
        }
    }
    emit_end_object(&text);
    bool ok = !has_some || (row->extra.remarks.replicates =
                                result_list_keep_text(reading->list, &text, reading->sheet.fault));
    buffer_free(&text);
    return ok;
}
