// A token file. The input is a line with a token to look up, and the file.
#include "server/access/tokens.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct bytes input = {(const char *)data, size};
    struct buffer token = bytes_copy(bytes_cut(&input, "\n"));
    struct buffer text = bytes_copy(input);
    struct fault fault = {0};
    struct tokens *tokens = tokens_parse(&text, "tokens", &fault);
    REQUIRE(tokens || fault.kind == FAULT_INVALID, fault.detail);
    if (tokens) {
        REQUIRE(tokens_find(tokens, "").count == 0, "an empty token opens something");
        struct grant grant = tokens_find(tokens, token.data);
        REQUIRE(grant_role_for(&grant, "lab-1") >= grant_role_everywhere(&grant), token.data);
        tokens_free(tokens);
    }
    buffer_free(&text);
    buffer_free(&token);
    return 0;
}
