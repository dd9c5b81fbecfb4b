#include "server/api/workbook/workbook.h"

#include "server/api/codec/emit.h"
#include "server/api/workbook/book.h"
#include "server/api/workbook/refusals.h"

#include <stdlib.h>
#include <string.h>

// Microsoft's older container, which holds .xls workbooks and encrypted .xlsx ones.
#define COMPOUND_FILE "\xd0\xcf\x11\xe0"
#define ZIP_FILE "PK\3\4"

static bool begins_with(const struct buffer *file, const char *mark) {
    return file->size >= strlen(mark) && memcmp(file->data, mark, strlen(mark)) == 0;
}

bool workbook_is_file(const struct buffer *file) {
    return begins_with(file, ZIP_FILE) || begins_with(file, COMPOUND_FILE);
}

static bool refuse_compound_file(const struct buffer *file, struct fault *fault) {
    static const char stream[] = "E\0n\0c\0r\0y\0p\0t\0e\0d\0P\0a\0c\0k\0a\0g\0e";
    return memmem(file->data, file->size, stream, sizeof stream)
               ? FAIL_WORKBOOK_ENCRYPTED(fault)
               : FAIL_WORKBOOK(
                     fault,
                     "This is an old .xls workbook. Save it as .xlsx or CSV, and upload that.");
}

static bool read_book(struct book *book, const struct buffer *file) {
    if (begins_with(file, COMPOUND_FILE)) {
        return refuse_compound_file(file, book->fault);
    }
    if (!archive_open(&book->archive, file, book->fault)) {
        return false;
    }
    if (archive_has(&book->archive, "_rels/.rels")) {
        return xlsx_read(book);
    }
    if (archive_has(&book->archive, "encrypted-package")) {
        return FAIL_WORKBOOK_ENCRYPTED(book->fault);
    }
    return archive_has(&book->archive, "content.xml") ? ods_read(book)
                                                      : FAIL_WORKBOOK_KIND(book->fault);
}

static bool is_in_question(const struct book_sheet *sheet) {
    return sheet->is_candidate && sheet->grid.height > 0;
}

static bool judge(const struct workbook_choice *choice, const struct buffer *csv, int *fit) {
    struct buffer copy = {0};
    buffer_append(&copy, csv->data, csv->size);
    bool ok = buffer_terminate(&copy) || FAIL_NO_MEMORY(choice->wanted->fault);
    *fit = ok ? choice->judge(choice->context, &copy) : 0;
    buffer_free(&copy);
    return ok;
}

// The sheets that suit best, and the text of the first.
struct leaders {
    const char *names[WORKBOOK_MOST_SHEETS + 1];
    size_t count;
    int fit;
    struct buffer csv;
};

static bool find_leaders(struct book *book, const struct workbook_choice *choice,
                         struct leaders *leaders) {
    size_t rivals = 0;
    for (size_t i = 0; i < book->count; i++) {
        rivals += is_in_question(&book->sheets[i]);
    }
    bool ok = true;
    for (struct book_sheet *sheet = book->sheets; ok && sheet < book->sheets + book->count;
         sheet++) {
        if (!is_in_question(sheet)) {
            continue;
        }
        struct buffer csv = {0};
        int fit = 0;
        ok = grid_to_csv(&sheet->grid, &csv) && (rivals == 1 || judge(choice, &csv, &fit));
        if (leaders->count == 0 || fit > leaders->fit) {
            buffer_free(&leaders->csv);
            *leaders = (struct leaders){.names = {sheet->name}, .count = 1, .fit = fit, .csv = csv};
            continue;
        }
        if (fit == leaders->fit) {
            leaders->names[leaders->count++] = sheet->name;
        }
        buffer_free(&csv);
    }
    return ok;
}

static void refuse_choice(const struct book *book, const struct leaders *leaders) {
    const char *names[WORKBOOK_MOST_SHEETS + 1] = {0};
    bool has_candidate = false;
    for (size_t i = 0; i < book->count; i++) {
        names[i] = book->sheets[i].name;
        has_candidate |= book->sheets[i].is_candidate;
    }
    char list[300];
    names_join(leaders->count > 1 ? leaders->names : names, list, sizeof list);
    if (leaders->count > 1) {
        fault_describe(book->fault, FAULT_INVALID, "sheet_needed",
                       "Several sheets could be meant: %s. Name one with ?sheet=NAME.", list);
    } else if (!book->wanted) {
        (void)FAIL_WORKBOOK(book->fault, "The workbook's visible sheets are empty.");
    } else if (has_candidate) {
        (void)FAIL_WORKBOOK(book->fault, "The sheet \"%.100s\" is empty.", book->wanted);
    } else {
        fault_describe(book->fault, FAULT_INVALID, "unknown_sheet",
                       "The workbook has no sheet \"%.100s\". It has %s.", book->wanted, list);
    }
}

// Those that the user could choose. Which are empty is known only of a book that was read whole.
static void list_sheets(const struct book *book, bool is_read, struct buffer *out) {
    emit_list(out, "sheets");
    for (size_t i = 0; i < book->count; i++) {
        const struct book_sheet *sheet = &book->sheets[i];
        bool is_empty = is_read && sheet->is_candidate && sheet->grid.height == 0;
        if (!sheet->is_hidden && !is_empty) {
            emit_text(out, NULL, sheet->name);
        }
    }
    emit_end_list(out);
}

bool workbook_to_csv(struct buffer *file, struct workbook_choice *choice) {
    struct fault *fault = choice->wanted->fault;
    struct book *book = calloc(1, sizeof *book);
    if (!book) {
        return FAIL_NO_MEMORY(fault);
    }
    book->fault = fault;
    book->budget = (struct grid_budget){WORKBOOK_MOST_CELLS, WORKBOOK_MOST_TEXT, fault};
    struct leaders leaders = {0};
    bool is_read =
        field_text(choice->wanted, WORKBOOK_NAME_SIZE - 1, &book->wanted) && read_book(book, file);
    bool ok = is_read && find_leaders(book, choice, &leaders);
    if (ok && leaders.count != 1) {
        refuse_choice(book, &leaders);
        ok = false;
    }
    if (book->count > 0) {
        list_sheets(book, is_read, choice->refusal);
    }
    archive_close(&book->archive);
    if (ok) {
        memcpy(choice->name, leaders.names[0], sizeof choice->name);
        buffer_free(file);
        *file = leaders.csv;
    } else {
        buffer_free(&leaders.csv);
    }
    for (size_t i = 0; i < book->count; i++) {
        grid_free(&book->sheets[i].grid);
    }
    free(book);
    return ok;
}
