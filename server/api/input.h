// A request's query and body, as one JSON value.
#pragma once

#include "server/api/api.h"

#include <jansson.h>

enum input_kind {
    INPUT_NONE,
    INPUT_QUERY,
    INPUT_DOCUMENT, // a JSON object in the body
    INPUT_FIELDS,   // the query, and a body that is JSON, a form or empty
    INPUT_RESULTS,  // or a JSON list, or a worksheet
};

struct input {
    json_t *fields;       // an object
    json_t *list;         // the body if it is a list, else NULL
    struct buffer *sheet; // the body if it is a workbook or, in UTF-8, a worksheet; else NULL
};

// Free it even on failure.
bool input_read(struct request *request, enum input_kind kind, struct input *input,
                struct fault *fault);
void input_free(struct input *input);
