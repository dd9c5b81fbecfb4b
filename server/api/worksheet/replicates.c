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
static size_t count_filled(const struct sheet *sheet, bool *has_list) {
    size_t filled = 0;
    struct cell_list list;
    size_t first = sheet_place(sheet, COLUMN_VALUE);
    bool is_single = sheet->columns.value_count == 1;
    size_t end = is_single ? first + 1 : sheet->row.count;
    *has_list = false;
    for (size_t place = is_single ? first : 0; place < end; place++) {
        const char *text = sheet_text(sheet, place);
        if (columns_used_at(&sheet->columns, place) == COLUMN_VALUE && !cell_is_blank(text)) {
            filled++;
            *has_list |= cell_open_list(text, &list);
        }
    }
    return filled;
}

static bool open_own_column(const struct sheet *sheet, struct cell_list *list) {
    return cell_open_list(sheet_text(sheet, sheet_place(sheet, COLUMN_REPLICATES)), list);
}

// The column "replicates" stands in for a blank value, unless the status says that there is none.
static bool own_column_gives_value(const struct sheet *sheet) {
    const char *status = sheet_text(sheet, sheet_place(sheet, COLUMN_STATUS));
    struct cell_list list;
    return open_own_column(sheet, &list) && strcasecmp(status, "failed") != 0 &&
           strcasecmp(status, "skipped") != 0;
}

bool replicates_are_blank(const struct sheet *sheet) {
    bool has_list;
    return count_filled(sheet, &has_list) == 0 && !own_column_gives_value(sheet);
}

bool replicates_give_value(const struct sheet *sheet) {
    bool has_list;
    size_t filled = count_filled(sheet, &has_list);
    return filled == 0 ? own_column_gives_value(sheet) : filled > 1 || has_list;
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

static bool keep(const struct reading *reading, const struct replicates *all, struct row *row) {
    struct buffer text = {0};
    emit_numbers(&text, NULL, all->values, all->count);
    return (row->extra.remarks.replicates =
                result_list_keep_text(reading->list, &text, reading->sheet.fault));
}

bool replicates_read(const struct reading *reading, struct row *row) {
    const struct sheet *sheet = &reading->sheet;
    struct replicates all = {0};
    bool ok = true;
    for (size_t place = 0; place < sheet->row.count; place++) {
        if (columns_used_at(&sheet->columns, place) == COLUMN_VALUE) {
            ok &= add_cell(sheet, place, &all);
        }
    }
    if (!ok || (all.count == 0 && !add_cell(sheet, sheet_place(sheet, COLUMN_REPLICATES), &all))) {
        return false;
    }
    row->result.value = median_of(&all);
    return keep(reading, &all, row);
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

bool replicates_read_beside_value(const struct reading *reading, struct row *row) {
    const struct sheet *sheet = &reading->sheet;
    size_t place = sheet_place(sheet, COLUMN_REPLICATES);
    struct cell_number number;
    // A single number there is how many replicates there were.
    if (cell_is_blank(sheet_text(sheet, place)) ||
        cell_read_number(sheet_text(sheet, place), &number)) {
        return true;
    }
    struct cell_list list;
    struct replicates all = {0};
    double median =
        open_own_column(sheet, &list) && read_leniently(&list, &all) ? median_of(&all) : NAN;
    bool is_recorded = row->trial && row->trial->told;
    bool is_shown =
        cell_read_measurement(sheet_text(sheet, sheet_place(sheet, COLUMN_VALUE)), &number) &&
        number.value == row->result.value && cell_shows_number(&number, median, number.last_place);
    if (median == row->result.value || (is_shown && !is_recorded)) {
        row->result.value = median;
        return keep(reading, &all, row);
    }
    if (!is_recorded) {
        sheet_warn(sheet, "replicates_left_out", place,
                   "the value is not the median of these, so only the value is kept. To keep the "
                   "replicates instead, clear the value.");
    }
    return true;
}
