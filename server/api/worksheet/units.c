#include "server/api/worksheet/units.h"

#include "server/api/request_limits.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

enum { KEY_SIZE = 2 * LIMIT_UNIT };

// One unit a line, with its spellings in folded form. The first stands for all.
static const char *const spellings[] = {
    "c °c oc degc degreec degreesc celsius °celsius degreecelsius degreescelsius centigrade",
    "f °f degf degreef degreesf fahrenheit degreesfahrenheit",
    "k °k kelvin",
    "° deg degree degrees",
    "ms msec millisecond milliseconds",
    "s sec secs second seconds",
    "min mins minute minutes",
    "h hr hrs hour hours",
    "d day days",
    "% percent pct",
    "mol% molpercent mole% %mol",
    "wt% %wt weight% %w/w w/w%",
    "vol% %vol volume% %v/v v/v%",
    "μg ug mcg microgram micrograms",
    "mg milligram milligrams",
    "g gram grams gramme grammes",
    "kg kilogram kilograms",
    "μl ul microliter microliters microlitre microlitres",
    "ml cm3 cc milliliter milliliters millilitre millilitres",
    "l dm3 liter liters litre litres",
    // Without its case, molar reads as the metre. No parameter could be measured in both.
    "m molar mol/l meter meters metre metres",
    "mm millimolar mmol/l millimeter millimeters millimetre millimetres",
    "μm um micromolar μmol/l umol/l micron microns micrometer micrometers micrometre micrometres",
    "nm nanomolar nmol/l nanometer nanometers nanometre nanometres",
    "cm centimeter centimeters centimetre centimetres",
    "mol mole moles",
    "mmol millimole millimoles",
    "μmol umol micromole micromoles",
    "eq equiv equivs equivalent equivalents",
    "rpm 1/min min-1 rev/min r/min",
    "hz hertz",
    "bar bars",
    "pa pascal",
    "v volt volts",
    "a amp amps ampere amperes",
    "w watt watts",
    "j joule joules",
    "mbar",
    "kpa",
    "mpa",
    "psi",
    "atm",
    "torr",
    "mv",
    "kv",
    "ma",
    "mw",
    "kw",
    "kj",
    "ev",
    "ppm",
};

// Those that are in use with both milli and mega. Omega and the ohm sign are two characters.
static const char *const milli_or_mega[] = {"Pa", "W",  "V",  "J",   "N",      "Hz",
                                            "eV", "Bq", "Gy", "Ohm", "\u03a9", "\u2126"};

// The first spelling in the line that has this one, or NULL.
static const char *find_spelling(const char *text, size_t size) {
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++) {
        for (const char *at = spellings[i]; *at; at += *at == ' ') {
            size_t length = strcspn(at, " ");
            if (length == size && memcmp(at, text, size) == 0) {
                return spellings[i];
            }
            at += length;
        }
    }
    return NULL;
}

// Without case, spaces, dots and brackets, and with plain forms of signs such as ² and ℃.
static bool fold(const char *text, char folded[KEY_SIZE]) {
    char *plain = strnlen(text, KEY_SIZE) < KEY_SIZE
                      ? (char *)utf8proc_NFKC_Casefold((const utf8proc_uint8_t *)text)
                      : NULL;
    size_t length = 0;
    const char *at = plain;
    for (; at && *at && length + 1 < KEY_SIZE; at++) {
        if (!strchr(" \t\n._^()[]", *at)) {
            folded[length++] = *at;
        }
    }
    folded[length] = '\0';
    bool ok = at && !*at && length > 0;
    free(plain);
    return ok;
}

static bool parts_are_same(const char *one, size_t one_size, const char *other, size_t other_size) {
    const char *spelling = find_spelling(one, one_size);
    return spelling ? spelling == find_spelling(other, other_size)
                    : one_size == other_size && memcmp(one, other, one_size) == 0;
}

static bool has_prefixed(const char *text, char prefix, const char *symbol) {
    for (const char *at = strchr(text, prefix); at; at = strchr(at + 1, prefix)) {
        if ((at == text || !isalpha((unsigned char)at[-1])) &&
            strncmp(at + 1, symbol, strlen(symbol)) == 0) {
            return true;
        }
    }
    return false;
}

// Whoever writes "mpa" or "MPA" pays no heed to case, so those say nothing about the prefix.
bool unit_prefix_differs(const char *unit, const char *text) {
    for (size_t i = 0; i < sizeof milli_or_mega / sizeof *milli_or_mega; i++) {
        const char *symbol = milli_or_mega[i];
        for (const char *pair = "mMm"; pair[1]; pair++) {
            if (has_prefixed(unit, pair[0], symbol) && has_prefixed(text, pair[1], symbol) &&
                !has_prefixed(text, pair[0], symbol)) {
                return true;
            }
        }
    }
    return false;
}

bool units_are_same(const char *one, const char *other) {
    char first[KEY_SIZE];
    char second[KEY_SIZE];
    if (!fold(one, first) || !fold(other, second) || unit_prefix_differs(one, other)) {
        return false;
    }
    // A rate such as mL/min is compared on each side of its slash.
    size_t a = strcspn(first, "/");
    size_t b = strcspn(second, "/");
    return parts_are_same(first, strlen(first), second, strlen(second)) ||
           (first[a] && second[b] && parts_are_same(first, a, second, b) &&
            parts_are_same(first + a + 1, strlen(first + a + 1), second + b + 1,
                           strlen(second + b + 1)));
}

bool unit_is_known(const char *text) {
    char key[KEY_SIZE];
    if (!fold(text, key)) {
        return false;
    }
    size_t slash = strcspn(key, "/");
    return find_spelling(key, strlen(key)) ||
           (key[slash] && find_spelling(key, slash) &&
            find_spelling(key + slash + 1, strlen(key + slash + 1)));
}

bool unit_is_percent(const char *text) {
    return strchr(text, '%') || units_are_same(text, "%");
}

bool unit_is_bracketed(const char *text) {
    size_t length = strlen(text);
    return length > 2 && strchr("([", text[0]) && strchr(")]", text[length - 1]);
}
