// An uploaded .xlsx or .ods workbook, turned into the CSV that the worksheet's reader takes.
#pragma once

#include "core/base/buffer.h"
#include "server/api/codec/field.h"

// What a formula reads as if the file does not hold its result.
#define WORKBOOK_UNCALCULATED "#UNCALCULATED!"

enum { WORKBOOK_NAME_SIZE = 256 };

struct workbook_choice {
    const struct field *wanted; // the request's field "sheet", given or not
    // How well a sheet's headings suit the session: more is better. May change the text.
    int (*judge)(void *context, struct buffer *csv);
    void *context;
    struct buffer *refusal;        // gets the member "sheets" once they are known
    char name[WORKBOOK_NAME_SIZE]; // set to that of the sheet that was read
};

// Whether it begins like a workbook, of a kind that can be read or not.
bool workbook_is_file(const struct buffer *file);
// Replaces the file with one sheet: the wanted one, or the visible one that suits best. The fault
// is that of `wanted`.
bool workbook_to_csv(struct buffer *file, struct workbook_choice *choice);
