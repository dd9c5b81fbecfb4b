// The results of one tell, wherever they came from, with all the memory that they need.
#pragma once

#include "server/sessions/reads.h"

// Readings that a worksheet's row has, and that its trial's result lacks.
struct result_fill {
    const char *correction; // the body of the PATCH that fills them in, or NULL if there are none
    double *readings;       // all that the trial then has
    const char *replicates; // the row's
    bool is_filled[SPACE_MAX_OBJECTIVES];
};

struct result_extra {
    struct trial_remarks remarks;
    size_t row;              // of the worksheet, or the position in a JSON list
    bool differs;            // a duplicate whose note or metrics are not the recorded ones
    struct result_fill fill; // the result itself is then the recorded one
};

// A zeroed struct is empty.
struct result_list {
    struct told_result *results;
    struct result_extra *extras;
    size_t count;
    size_t capacity;
    size_t numbers;      // in its points and readings
    struct buffer owned; // pointers to free
};

bool result_list_add(struct result_list *list, const struct told_result *result,
                     const struct result_extra *extra, struct fault *fault);
// Numbers that last as long as the list, or NULL. The list limits how many there are in all.
double *result_list_new_numbers(struct result_list *list, size_t count, struct fault *fault);
// Gives the result readings of its own to write in, which start as those that it has.
bool result_list_copy_readings(struct result_list *list, const struct space *space,
                               struct told_result *result, struct fault *fault);
// Takes the buffer's content over, as text that lasts as long as the list. NULL on failure.
const char *result_list_keep_text(struct result_list *list, struct buffer *text,
                                  struct fault *fault);
void result_list_free(struct result_list *list);
