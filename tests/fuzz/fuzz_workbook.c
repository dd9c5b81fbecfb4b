// An uploaded workbook. A zip file's checksums would refuse nearly every mutation, so an input that
// is not one is packed here: each part is a line with its name, its content, and a line "--".
#include "server/api/codec/encoding.h"
#include "server/api/workbook/workbook.h"
#include "server/api/worksheet/table.h"
#include "tests/fuzz/fuzz.h"

#include <string.h>
#include <zip.h>

static void add_part(zip_t *zip, struct bytes part) {
    struct buffer name = bytes_copy(bytes_cut(&part, "\n"));
    zip_source_t *content = zip_source_buffer(zip, part.data, part.size, 0);
    zip_int64_t index = zip_file_add(zip, name.data, content, 0);
    if (index < 0) {
        zip_source_free(content);
    } else {
        zip_set_file_compression(zip, (zip_uint64_t)index, ZIP_CM_STORE, 0);
    }
    buffer_free(&name);
}

static struct buffer pack(struct bytes parts) {
    zip_source_t *source = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_t *zip = zip_open_from_source(source, ZIP_TRUNCATE, NULL);
    REQUIRE(zip, "no memory");
    zip_source_keep(source);
    add_part(zip, (struct bytes){"mimetype", strlen("mimetype")});
    while (parts.size > 0) {
        add_part(zip, bytes_cut(&parts, "\n--\n"));
    }
    zip_stat_t packed;
    struct buffer file = {0};
    REQUIRE(zip_close(zip) == 0 && zip_source_stat(source, &packed) == 0 &&
                zip_source_open(source) == 0 && buffer_reserve(&file, packed.size),
            "the parts were not packed");
    file.size = (size_t)zip_source_read(source, file.data, packed.size);
    zip_source_free(source);
    return file;
}

static int judge(void *context, struct buffer *csv) {
    (void)context;
    return strstr(csv->data, "value") != NULL;
}

// No text of a cell may break the frame of rows and columns around it.
static void check_csv(const struct buffer *csv) {
    static const char first_line[] = "sep=\t\n";
    size_t skipped = strlen(first_line);
    REQUIRE(strncmp(csv->data, first_line, skipped) == 0 && strlen(csv->data) == csv->size &&
                encoding_is_utf8(csv->data, csv->size),
            csv->data);
    struct table table;
    struct fault fault;
    REQUIRE(table_parse(&table, csv->data + skipped, csv->size - skipped, '\t', 100, &fault),
            fault.detail);
    for (size_t i = 1; i < table_row_count(&table); i++) {
        REQUIRE(table_row(&table, i).count == table_row(&table, 0).count, csv->data);
    }
    table_free(&table);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct bytes input = {(const char *)data, size};
    struct buffer file = bytes_copy(input);
    if (!workbook_is_file(&file)) {
        buffer_free(&file);
        file = pack(input);
    }
    struct fault fault = {0};
    struct buffer refusal = {0};
    struct field unstated = field_root(NULL, &fault);
    struct workbook_choice choice = {.wanted = &unstated, .judge = judge, .refusal = &refusal};
    if (workbook_to_csv(&file, &choice)) {
        check_csv(&file);
    } else {
        REQUIRE(fault.kind == FAULT_INVALID || fault.kind == FAULT_TOO_LARGE, fault.detail);
    }
    buffer_free(&refusal);
    buffer_free(&file);
    return 0;
}
