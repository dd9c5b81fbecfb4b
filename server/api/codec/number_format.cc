// C has no way to print the shortest digits of a double.
#include "server/api/codec/number.h"

#include <charconv>
#include <cmath>

size_t number_format(double value, char text[NUMBER_TEXT_SIZE]) {
    // A large whole number needs an exponent, or readers take it for an integer that overflows.
    const double size = std::fabs(value);
    const bool plain = size == 0 || (size >= 1e-4 && size < 0x1p53);
    char *end = std::to_chars(text, text + NUMBER_TEXT_SIZE - 1, value,
                              plain ? std::chars_format::fixed : std::chars_format::scientific)
                    .ptr;
    *end = '\0';
    return static_cast<size_t>(end - text);
}
