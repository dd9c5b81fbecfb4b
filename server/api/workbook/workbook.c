#include "server/api/workbook/workbook.h"

#include <string.h>

bool workbook_is_file(const struct buffer *file) {
    return file->size >= 4 &&
           (memcmp(file->data, "PK\3\4", 4) == 0 || memcmp(file->data, "\xd0\xcf\x11\xe0", 4) == 0);
}

bool workbook_to_csv(struct buffer *file, struct workbook_choice *choice) {
    (void)file;
    return FAIL(
        choice->wanted->fault, FAULT_INVALID, "bad_body",
        "This is a workbook in a spreadsheet's own format. Save it as CSV, and upload that.");
}
