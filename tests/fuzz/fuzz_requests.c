// A series of requests to one session. The input is the digit of a spec, and for each request:
//   \n>METHOD TARGET [CONTENT-TYPE [IDEMPOTENCY-KEY]]\nBODY
#include "tests/fuzz/service.h"

#include <string.h>

enum { MOST_REQUESTS = 16 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct bytes input = {(const char *)data, size};
    service_begin(fuzz_specs[fuzz_choose_spec(&input)]);
    bytes_cut(&input, "\n>");
    bool accepted = false;
    for (size_t i = 0; i < MOST_REQUESTS && input.size > 0; i++) {
        struct bytes request = bytes_cut(&input, "\n>");
        struct buffer head = bytes_copy(bytes_cut(&request, "\n"));
        char *rest = head.data;
        const char *method = strsep(&rest, " ");
        const char *target = strsep(&rest, " ");
        const char *type = strsep(&rest, " ");
        accepted |= service_send(method, target ? target : "", type, rest, request) < 300;
        buffer_free(&head);
    }
    if (accepted) {
        service_check();
    }
    return 0;
}
