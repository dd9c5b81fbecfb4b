#include "server/api/results/result_list.h"

#include "core/base/vector.h"
#include "server/api/request_limits.h"

#include <stdlib.h>
#include <string.h>

bool result_list_add(struct result_list *list, const struct told_result *result,
                     const struct result_extra *extra, struct fault *fault) {
    if (list->count == list->capacity) {
        size_t capacity = 2 * list->capacity + 4;
        struct told_result *results = realloc(list->results, capacity * sizeof *results);
        list->results = results ? results : list->results;
        struct result_extra *extras = realloc(list->extras, capacity * sizeof *extras);
        list->extras = extras ? extras : list->extras;
        if (!results || !extras) {
            return FAIL_NO_MEMORY(fault);
        }
        list->capacity = capacity;
    }
    list->results[list->count] = *result;
    list->extras[list->count++] = *extra;
    return true;
}

static void *keep(struct result_list *list, void *memory, struct fault *fault) {
    buffer_append(&list->owned, (const void *)&memory, sizeof memory);
    if (!memory || list->owned.failed) {
        free(memory);
        (void)FAIL_NO_MEMORY(fault);
        return NULL;
    }
    return memory;
}

double *result_list_new_numbers(struct result_list *list, size_t count, struct fault *fault) {
    if ((list->numbers += count) > LIMIT_TOLD_NUMBERS) {
        fault_describe(fault, FAULT_TOO_LARGE, "too_many_values",
                       "The settings of these results come to more than 16,000,000 numbers. Send "
                       "them in several requests.");
        return NULL;
    }
    return keep(list, vector_new(count), fault);
}

bool result_list_copy_readings(struct result_list *list, const struct space *space,
                               struct told_result *result, struct fault *fault) {
    double *readings = result_list_new_numbers(list, space_reading_count(space), fault);
    if (readings && result->readings) {
        vector_copy(readings, result->readings, space_reading_count(space));
    }
    return (result->readings = readings);
}

const char *result_list_keep_text(struct result_list *list, struct buffer *text,
                                  struct fault *fault) {
    char *copy = buffer_terminate(text) ? strdup(text->data) : NULL;
    buffer_free(text);
    return keep(list, copy, fault);
}

void result_list_free(struct result_list *list) {
    for (size_t at = 0; at < list->owned.size; at += sizeof(void *)) {
        void *memory;
        memcpy((void *)&memory, list->owned.data + at, sizeof memory);
        free(memory);
    }
    buffer_free(&list->owned);
    free(list->results);
    free(list->extras);
    *list = (struct result_list){0};
}
