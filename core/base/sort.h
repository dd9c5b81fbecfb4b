// qsort, but quick on the few items of a generation, where it would be a tenth of a small
// session's time. Being inline, it needs no call for a comparison or a move.
#pragma once

#include <stdlib.h>
#include <string.h>

enum { SORT_FEW_ITEMS = 32, SORT_LARGEST_ITEM = 64 };

static inline __attribute__((always_inline)) void
sort_items(void *items, size_t count, size_t size, int (*compare)(const void *, const void *)) {
    if (count > SORT_FEW_ITEMS || size > SORT_LARGEST_ITEM) {
        qsort(items, count, size, compare);
        return;
    }
    char *first = items;
    for (size_t i = 1; i < count; i++) {
        char *place = first + i * size;
        _Alignas(16) char item[SORT_LARGEST_ITEM];
        memcpy(item, place, size);
        for (; place > first && compare(place - size, item) > 0; place -= size) {
            memcpy(place, place - size, size);
        }
        memcpy(place, item, size);
    }
}
