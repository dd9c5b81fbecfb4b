#include "server/api/input.h"

#include "server/api/codec/encoding.h"
#include "server/api/codec/field.h"
#include "server/api/codec/form.h"
#include "server/api/codec/json_mistakes.h"
#include "server/api/codec/json_read.h"
#include "server/api/codec/multipart.h"
#include "server/api/workbook/workbook.h"

#include <string.h>

// Form fields that stay text though they may look like numbers.
static const char *const text_fields[] = {"note",   "uid",   "status", "from",    "after",
                                          "worker", "sheet", "skip",   "columns", NULL};

#define REFUSE(...) FAIL(fault, FAULT_INVALID, "bad_body", __VA_ARGS__)

// The Content-Type is no guide: curl -d calls everything a form.
static bool looks_like_json(const char *text) {
    text += text[0] == '\'';
    return text[0] == '{' || text[0] == '[';
}

static bool read_json(const struct buffer *body, enum input_kind kind, struct input *input,
                      struct fault *fault) {
    json_t *root = json_read(body->data, body->size, fault);
    if (!root) {
        return false;
    }
    if (json_is_object(root)) {
        // A multipart form may have brought fields beside its file.
        bool merged = json_object_update_missing(root, input->fields) == 0;
        json_decref(input->fields);
        input->fields = root;
        return merged || FAIL_NO_MEMORY(fault);
    }
    input->list = root;
    // R writes an empty object as [].
    return kind == INPUT_RESULTS || (kind == INPUT_FIELDS && json_array_size(root) == 0) ||
           REFUSE("The body must be a JSON object, in braces, and not a list.");
}

static bool has_type(const struct request *request, const char *type) {
    return request->content_type && strncasecmp(request->content_type, type, strlen(type)) == 0;
}

// curl --data-binary calls a worksheet a form, but a form has one line, which begins with a field.
static bool looks_like_sheet(const char *text) {
    size_t first_line = strcspn(text, "\r\n");
    size_t name = strspn(text, "abcdefghijklmnopqrstuvwxyz_0");
    bool has_field = text[name] == '=' && strncmp(text, "sep=", 4) != 0;
    bool is_header = text[first_line] && strcspn(text, ",;\t") < first_line;
    return !has_field && (is_header || text[first_line + strspn(text + first_line, " \t\r\n")]);
}

// Chemists head a concentration as [NaCl]. A JSON list of results begins with an object.
static bool has_bracketed_heading(const char *text, bool is_upload) {
    if (text[0] != '[' || strchr("{[]", text[1 + strspn(text + 1, " \t\r\n")])) {
        return false;
    }
    const char *rest = text + strcspn(text, "]\r\n");
    return is_upload || (strcspn(rest, ",;\t") < strcspn(rest, "\r\n") && looks_like_sheet(text));
}

static bool refuse_document(const char *text, struct fault *fault) {
    struct json_mistake mistake = json_mistake_at_start(text);
    if (mistake.cause) {
        return REFUSE("The body must be a JSON object, in braces. At line %zu, %s.",
                      json_mistake_line(text, mistake.position), mistake.cause);
    }
    // Nothing at all, or a file's name in place of its content.
    bool lacks_file = !strpbrk(text, "{\":\n");
    return REFUSE("The body must be a JSON object, in braces%s.",
                  lacks_file ? ". To send a file, use curl -d @file.json"
                             : ", with nothing before it");
}

static bool read_body(struct request *request, enum input_kind kind, struct input *input,
                      struct fault *fault) {
    struct buffer *body = &request->body;
    bool is_upload =
        has_type(request, "text/csv") || has_type(request, "text/tab-separated-values");
    if (has_type(request, "multipart/form-data") &&
        !multipart_read(request->content_type, body, text_fields, input->fields, &is_upload,
                        fault)) {
        return false;
    }
    if (workbook_is_file(body)) {
        input->sheet = body;
        return kind == INPUT_RESULTS || REFUSE("This is a workbook, which only a tell takes.");
    }
    if (!encoding_to_utf8(body, fault)) {
        return false;
    }
    size_t blank = strspn(body->data, " \t\r\n");
    const char *text = body->data + blank;
    size_t size = body->size - blank;
    if (looks_like_json(text) &&
        !(kind == INPUT_RESULTS && has_bracketed_heading(text, is_upload))) {
        return read_json(body, kind, input, fault);
    }
    if (kind == INPUT_DOCUMENT) {
        return refuse_document(body->data, fault);
    }
    if (kind == INPUT_RESULTS && (is_upload || looks_like_sheet(text))) {
        input->sheet = body;
        return encoding_from_legacy(body, fault);
    }
    if (size > 0 && !memchr(text, '=', size)) {
        return REFUSE("The body is neither a JSON object nor form fields such as id=1&value=2.5.%s",
                      kind == INPUT_RESULTS ? " To send a worksheet, use curl -F file=@sheet.csv: "
                                              "-d drops its line ends."
                                            : "");
    }
    while (size > 0 && (text[size - 1] == '\n' || text[size - 1] == '\r')) {
        size--;
    }
    return form_read(text, size, text_fields, input->fields, fault);
}

// A route that reads no query refuses one like any unknown field.
static bool refuse_query(const char *query, struct fault *fault) {
    struct field fields = field_root(json_object(), fault);
    bool ok = (fields.value || FAIL_NO_MEMORY(fault)) &&
              form_read(query, strlen(query), text_fields, fields.value, fault) &&
              field_object(&fields, (const char *[]){NULL});
    json_decref(fields.value);
    return ok;
}

bool input_read(struct request *request, enum input_kind kind, struct input *input,
                struct fault *fault) {
    *input = (struct input){.fields = json_object()};
    if (!input->fields) {
        return FAIL_NO_MEMORY(fault);
    }
    if (kind != INPUT_NONE && kind != INPUT_QUERY && !read_body(request, kind, input, fault)) {
        return false;
    }
    if (kind == INPUT_NONE || kind == INPUT_DOCUMENT) {
        return !request->query[0] || refuse_query(request->query, fault);
    }
    return form_read(request->query, strlen(request->query), text_fields, input->fields, fault);
}

void input_free(struct input *input) {
    json_decref(input->fields);
    json_decref(input->list);
}
