#include "server/api/codec/names.h"

#include "core/base/size.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

int names_find(const char *const *names, const char *name) {
    for (int i = 0; names[i]; i++) {
        if (strcmp(names[i], name) == 0) {
            return i;
        }
    }
    return -1;
}

static bool same_letter(char a, char b) {
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

size_t names_distance(const char *a, size_t a_length, const char *b, size_t b_length) {
    a_length = size_min(a_length, NAMES_LONGEST_COMPARED);
    b_length = size_min(b_length, NAMES_LONGEST_COMPARED);
    size_t table[NAMES_LONGEST_COMPARED + 1][NAMES_LONGEST_COMPARED + 1];
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                table[i][j] = i + j;
                continue;
            }
            table[i][j] = size_min(size_min(table[i - 1][j], table[i][j - 1]) + 1,
                                   table[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1])) {
                table[i][j] = size_min(table[i][j], table[i - 2][j - 2] + 1);
            }
        }
    }
    return table[a_length][b_length];
}

static bool starts_alike(const char *a, const char *b) {
    size_t shorter = size_min(strlen(a), strlen(b));
    return shorter >= 3 && strncasecmp(a, b, size_min(shorter, 5)) == 0;
}

const char *names_nearest(const char *const *names, const char *name) {
    const char *nearest = NULL;
    size_t nearest_distance = SIZE_MAX;
    for (; *names; names++) {
        size_t distance = names_distance(*names, strlen(*names), name, strlen(name));
        bool plausible = distance <= 1 + strlen(*names) / 4 || starts_alike(*names, name);
        if (plausible && distance < nearest_distance) {
            nearest = *names;
            nearest_distance = distance;
        }
    }
    return nearest;
}

void names_join(const char *const *names, char *text, size_t size) {
    text[0] = '\0';
    for (size_t i = 0, used = 0; names[i] && used < size; i++) {
        used += (size_t)snprintf(text + used, size - used, "%s%s", i ? ", " : "", names[i]);
    }
}
