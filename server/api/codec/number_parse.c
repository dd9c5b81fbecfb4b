#include "server/api/codec/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char spaces[] = " \t\r\n";

static bool is_word(const char *text, size_t length, const char *word) {
    return length == strlen(word) && strncasecmp(text, word, length) == 0;
}

bool number_parse(const char *text, double *value) {
    text += strspn(text, spaces);
    size_t length = strcspn(text, spaces);
    if (length == 0 || text[length + strspn(text + length, spaces)]) {
        return false;
    }
    size_t sign = text[0] == '-' || text[0] == '+';
    if (is_word(text, length, "NA") || is_word(text + sign, length - sign, "nan")) {
        *value = NAN;
        return true;
    }
    // strtod would also take hexadecimal.
    bool is_infinity = is_word(text + sign, length - sign, "inf") ||
                       is_word(text + sign, length - sign, "infinity");
    if (!is_infinity && strspn(text, "0123456789+-.eE") < length) {
        return false;
    }
    char *end;
    *value = strtod(text, &end);
    return end == text + length;
}
