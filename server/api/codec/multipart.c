#include "server/api/codec/multipart.h"

#include "server/api/codec/form.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REFUSE(...) FAIL(fault, FAULT_INVALID, "bad_form", __VA_ARGS__)

enum { LONGEST_BOUNDARY = 200 };

struct part {
    char *headers; // ends with a NUL
    char *content;
    size_t size;
};

// The value of a header's parameter such as name="x", or NULL. `key` ends with its equals sign.
static const char *find_parameter(const char *header, const char *key, size_t *length) {
    for (const char *at = header; (at = strcasestr(at, key)); at++) {
        if (at > header && strchr("; \t", at[-1])) {
            at += strlen(key);
            bool quoted = *at == '"';
            *length = strcspn(at + quoted, quoted ? "\"" : "; \r\n");
            return at + quoted;
        }
    }
    return NULL;
}

static bool add_plain_field(const struct part *part, const char *const *text_fields, json_t *object,
                            struct fault *fault) {
    size_t length;
    const char *start = find_parameter(part->headers, "name=", &length);
    if (!start || memchr(part->content, '\0', part->size)) {
        return REFUSE("A part of the form has no name, or holds a NUL byte.");
    }
    char *name = strndup(start, length);
    char *text = strndup(part->content, part->size);
    bool ok = name && text ? form_add_field(name, text, text_fields, object, fault)
                           : FAIL_NO_MEMORY(fault);
    free(name);
    free(text);
    return ok;
}

static bool is_file(const struct part *part) {
    size_t length;
    const char *name = find_parameter(part->headers, "name=", &length);
    return (name && length == 4 && strncmp(name, "file", 4) == 0) ||
           find_parameter(part->headers, "filename=", &length);
}

const char *multipart_boundary(const char *content_type, size_t *length) {
    static const char type[] = "multipart/form-data";
    if (!content_type || strncasecmp(content_type, type, strlen(type)) != 0) {
        return NULL;
    }
    const char *boundary = find_parameter(content_type, "boundary=", length);
    return boundary && *length > 0 && *length <= LONGEST_BOUNDARY ? boundary : NULL;
}

bool multipart_read(const char *content_type, struct buffer *body, const char *const *text_fields,
                    json_t *object, bool *has_file, struct fault *fault) {
    size_t length;
    const char *boundary = multipart_boundary(content_type, &length);
    if (!boundary) {
        return REFUSE("The Content-Type of a multipart form needs a boundary.");
    }
    char divider[LONGEST_BOUNDARY + 8];
    size_t divider_size =
        (size_t)snprintf(divider, sizeof divider, "\r\n--%.*s", (int)length, boundary);
    char *end = body->data + body->size;
    // The first divider need not follow a line end.
    char *at = memmem(body->data, body->size, divider + 2, divider_size - 2);
    at = at ? at + divider_size - 2 : end;
    struct part file = {.content = body->data};
    while (strncmp(at, "--", 2) != 0) {
        char *next = memmem(at, (size_t)(end - at), divider, divider_size);
        char *blank_line = next ? memmem(at, (size_t)(next - at), "\r\n\r\n", 4) : NULL;
        if (!blank_line) {
            return REFUSE("The multipart form is cut short.");
        }
        *blank_line = '\0';
        struct part part = {at, blank_line + 4, (size_t)(next - blank_line) - 4};
        if (is_file(&part) && file.headers) {
            return REFUSE("The form has more than one file. Upload one at a time.");
        }
        if (is_file(&part)) {
            file = part;
        } else if (!add_plain_field(&part, text_fields, object, fault)) {
            return false;
        }
        at = next + divider_size;
    }
    *has_file = file.headers;
    memmove(body->data, file.content, file.size);
    body->size = file.size;
    return buffer_terminate(body) || FAIL_NO_MEMORY(fault);
}
