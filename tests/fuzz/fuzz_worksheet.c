// An uploaded worksheet. The input is the digit of a spec, a query, a line end, and the sheet.
#include "tests/fuzz/service.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static size_t untouched = FUZZ_SPEC_COUNT;
    struct bytes input = {(const char *)data, size};
    size_t spec = fuzz_choose_spec(&input);
    // Most sheets are refused, which leaves the session fit for the next.
    if (spec != untouched) {
        service_begin(fuzz_specs[spec]);
        untouched = spec;
    }
    struct bytes query = bytes_cut(&input, "\n");
    struct buffer target = {0};
    buffer_append_text(&target, "/tell?");
    buffer_append(&target, query.data, query.size);
    REQUIRE(buffer_terminate(&target), "no memory");
    if (service_send("POST", target.data, "text/csv", NULL, input) == 200) {
        // The second time, its rows are compared with what is stored.
        service_send("POST", target.data, "text/csv", NULL, input);
        service_check();
        untouched = FUZZ_SPEC_COUNT;
    }
    buffer_free(&target);
    return 0;
}
