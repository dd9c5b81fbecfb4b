#include "clients/cli/numeral.h"

#include "clients/cli/memory.h"
#include "server/api/codec/number.h"

#include <stdlib.h>
#include <string.h>

bool numeral_parse(const char *text, double *value) {
    if (number_parse(text, value)) {
        return true;
    }
    size_t length = strspn(text, " \t+-");
    length += strspn(text + length, "0123456789.");
    const char *rest = text + length;
    bool has_letter = *rest && strchr("dDqQ", *rest);
    // Fortran drops the letter to make room for a third digit.
    bool lacks_letter = (*rest == '+' || *rest == '-') && memchr(text, '.', length) &&
                        strspn(rest + 1, "0123456789") == 3 && rest[1] != '0';
    if (!has_letter && !lacks_letter) {
        return false;
    }
    char *usual = must_format("%.*se%s", (int)length, text, rest + has_letter);
    bool ok = number_parse(usual, value);
    free(usual);
    return ok;
}
