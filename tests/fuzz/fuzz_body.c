// From bytes to fields: encodings, JSON, forms, multipart forms and queries. The input is a line
// with the Content-Type, a line with the query, and the body.
#include "server/api/input.h"
#include "server/api/workbook/workbook.h"
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>

static void require_utf8(const struct input *input) {
    char *fields = json_dumps(input->fields, 0);
    REQUIRE(fields, "a field is not UTF-8");
    free(fields);
    // A workbook stays as it came until the tell unpacks it, which fuzz_workbook.c covers.
    if (input->sheet && !workbook_is_file(input->sheet)) {
        json_t *sheet = json_stringn(input->sheet->data, input->sheet->size);
        REQUIRE(sheet, "the sheet is not UTF-8");
        json_decref(sheet);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct bytes body = {(const char *)data, size};
    struct buffer type = bytes_copy(bytes_cut(&body, "\n"));
    struct buffer query = bytes_copy(bytes_cut(&body, "\n"));
    for (enum input_kind kind = INPUT_NONE; kind <= INPUT_RESULTS; kind++) {
        struct request request = {
            .content_type = type.data, .query = query.data, .body = bytes_copy(body)};
        struct input input;
        struct fault fault = {0};
        if (input_read(&request, kind, &input, &fault)) {
            require_utf8(&input);
        } else {
            REQUIRE(fault.kind != FAULT_NONE && fault.kind < FAULT_DAMAGED, fault.detail);
        }
        input_free(&input);
        buffer_free(&request.body);
    }
    buffer_free(&type);
    buffer_free(&query);
    return 0;
}
