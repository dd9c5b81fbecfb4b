// An exported session. The input is the file up to the text of its record, a line end, and the
// record's bytes, which get their checksum and their base64 here. A single line is sent as it is.
#include "server/api/codec/base64.h"
#include "server/store/blob.h"
#include "tests/fuzz/service.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct bytes record = {(const char *)data, size};
    struct buffer file = bytes_copy(bytes_cut(&record, "\n"));
    struct buffer blob = {0};
    if (record.size > 0) {
        size_t start = blob_begin(&blob, BLOB_BARE);
        buffer_append(&blob, record.data, record.size);
        blob_end(&blob, start);
        base64_encode(&blob, &file);
        buffer_append_text(&file, "\"}");
    }
    service_begin(fuzz_specs[0]);
    service_send_text("DELETE", "", "");
    struct bytes body = {file.data, file.size};
    if (service_send("POST", "/import", NULL, NULL, body) == 201) {
        service_check();
    } else {
        REQUIRE(service_send_text("GET", "", "") == 404, "a refused import left a session");
    }
    buffer_free(&file);
    buffer_free(&blob);
    return 0;
}
