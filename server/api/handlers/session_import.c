// Makes a session of an exported file, once its readable part is known to agree with its record.
#include "server/api/codec/base64.h"
#include "server/api/codec/json_read.h"
#include "server/api/handlers/session_file.h"
#include "server/api/handlers/shared.h"
#include "server/api/spec/spec_read.h"
#include "server/api/spec/spec_stored.h"
#include "server/api/spec/spec_write.h"
#include "server/sessions/transfer.h"
#include "server/store/blob.h"

#include <stdlib.h>
#include <string.h>

#define REFUSE(fault, ...) FAIL(fault, FAULT_INVALID, "bad_export", __VA_ARGS__)

struct comparison {
    struct context *context;
    json_t *trials; // the file's
    size_t count;   // of the record's, so far
};

static bool check_format(const json_t *file, struct fault *fault) {
    const char *kind = json_string_value(json_object_get(file, "kind"));
    double format = json_number_value(json_object_get(file, "format"));
    if (kind && strcmp(kind, SESSION_FILE_KIND) == 0 && format >= SESSION_FILE_FORMAT) {
        return format == SESSION_FILE_FORMAT ||
               REFUSE(
                   fault,
                   "The file has format %g, from a newer cmaesd; this one reads up to format %d.",
                   format, SESSION_FILE_FORMAT);
    }
    return REFUSE(fault,
                  "This is not an exported session. Get one from GET /v1/sessions/NAME/export.");
}

// Frees the text. NULL on failure.
static json_t *parse_written(struct buffer *text, struct fault *fault) {
    json_t *json = buffer_terminate(text) || FAIL_NO_MEMORY(fault)
                       ? json_read_own(text->data, text->size, fault)
                       : NULL;
    buffer_free(text);
    return json;
}

// A stored spec is read without limits, so it is put through the reader of requests as well.
static bool check_first_spec(const char *text, struct fault *fault) {
    struct spec stored;
    if (!spec_read_stored(text, &stored, fault)) {
        return false;
    }
    struct buffer shown = {0};
    spec_write(&shown, &stored);
    struct field root = field_root(parse_written(&shown, fault), fault);
    struct spec checked;
    bool ok = root.value && spec_read(&root, &stored.space, &checked);
    if (ok) {
        spec_free(&checked);
    }
    json_decref(root.value);
    spec_free(&stored);
    return ok;
}

static bool check_shown_spec(const json_t *file, const char *text, struct fault *fault) {
    json_t *exported = json_read_own(text, strlen(text), fault);
    bool ok = exported && (json_equal(exported, json_object_get(file, "spec")) ||
                           REFUSE(fault, "The file's spec was edited. Import the file as it was "
                                         "exported, and then change the session with PATCH."));
    json_decref(exported);
    return ok;
}

// Replies include these texts as they are.
static bool is_json_of_type(const char *text, json_type type) {
    json_t *json =
        text ? json_loads(text, JSON_DECODE_INT_AS_REAL | JSON_REJECT_DUPLICATES, NULL) : NULL;
    bool ok = !text || (json && json_typeof(json) == type);
    json_decref(json);
    return ok;
}

// Members that only `served` has are those of a later release.
static bool check_members(json_t *shown, const json_t *served, size_t id, struct fault *fault) {
    const char *key;
    json_t *value;
    json_object_foreach(shown, key, value) {
        if (!json_equal(value, json_object_get(served, key))) {
            return REFUSE(fault,
                          "In trial %zu, \"%.64s\" was edited. Import the file as it was exported, "
                          "and then correct the trial with PATCH.",
                          id, key);
        }
    }
    return json_object_size(shown) > 0 || REFUSE(fault, "The file's trials lack trial %zu.", id);
}

static bool compare_trial(void *argument, const struct trial_record *record, struct fault *fault) {
    struct comparison *comparison = argument;
    const struct trial_remarks *remarks = &record->remarks;
    size_t id = ++comparison->count;
    if (record->trial->id != id || !is_json_of_type(remarks->metrics, JSON_OBJECT) ||
        !is_json_of_type(remarks->replicates, JSON_ARRAY) ||
        !is_json_of_type(remarks->corrections, JSON_ARRAY)) {
        return FAIL_DAMAGED(fault, "Trial %zu does not read back.", id);
    }
    struct buffer text = {0};
    write_trial(&text, session_spec(comparison->context->session), record);
    json_t *served = parse_written(&text, fault);
    bool ok =
        served && check_members(json_array_get(comparison->trials, id - 1), served, id, fault);
    json_decref(served);
    return ok;
}

static bool accept_row(void *context, const struct history_row *row, struct fault *fault) {
    (void)context;
    (void)row;
    (void)fault;
    return true;
}

// Reading a row checks it. A generation takes at least one trial, so there are no more than those.
static bool check_history(const struct context *context, size_t trials) {
    uint64_t last = session_status(context->session).generation;
    bool ok = true;
    for (uint64_t i = 0; ok && i <= last && i <= trials; i++) {
        ok = entry_read_generation(context->entry, i, accept_row, NULL, context->fault);
    }
    return ok;
}

static bool check_trials(void *argument, struct session *session) {
    struct context *context = argument;
    struct fault *fault = context->fault;
    context->session = session;
    struct comparison comparison = {context, json_object_get(context->input.value, "trials"), 0};
    struct trial_filter all = trial_filter_after(0);
    if (!entry_read_trials(context->entry, &all, compare_trial, &comparison, fault)) {
        return false;
    }
    size_t count = comparison.count;
    struct fault ignored;
    if ((count > 0 && !session_check_id(session, count, &ignored)) ||
        session_check_id(session, count + 1, &ignored)) {
        return FAIL_DAMAGED(fault, "Its trials and its events differ in number.");
    }
    if (!check_history(context, count)) {
        return false;
    }
    return json_array_size(comparison.trials) == count ||
           REFUSE(fault, "Trials were added to the file. Import it as it was exported, and then "
                         "tell them.");
}

static bool import_record(struct context *context, struct unpacker record) {
    struct fault *fault = context->fault;
    char *first_spec = unpack_text(&record);
    char *shown_spec = unpack_text(&record);
    int64_t created_at = (int64_t)unpack_uint_up_to(&record, LIMIT_INTEGER);
    struct imported_session imported = {first_spec, created_at, record, check_trials, context};
    bool ok = ((first_spec && shown_spec && !record.failed) ||
               FAIL_DAMAGED(fault, "Its specs do not read back.")) &&
              check_shown_spec(context->input.value, shown_spec, fault) &&
              check_first_spec(first_spec, fault) && entry_import(context->entry, &imported, fault);
    free(first_spec);
    free(shown_spec);
    return ok;
}

static bool import_file(struct context *context) {
    struct fault *fault = context->fault;
    const char *text = json_string_value(json_object_get(context->input.value, "record"));
    struct buffer blob = {0};
    struct unpacker record;
    bool ok = ((text && base64_decode(text, &blob)) ||
               FAIL_DAMAGED(fault, "It is missing, or is not base64.")) &&
              (!blob.failed || FAIL_NO_MEMORY(fault)) &&
              blob_open(blob.data, blob.size, "record", &record, NULL, fault) &&
              import_record(context, record);
    buffer_free(&blob);
    if (!ok && fault->kind == FAULT_DAMAGED) {
        struct fault cause = *fault;
        return REFUSE(fault, "The file's record is damaged, so export the session again. %s",
                      cause.detail);
    }
    return ok;
}

bool handle_import_session(struct context *context) {
    static const char *const known[] = {"kind", "format", "name", "spec", "trials", "record", NULL};
    if (!check_format(context->input.value, context->fault) ||
        !field_object(&context->input, known)) {
        return false;
    }
    if (entry_exists(context->entry)) {
        return FAIL(context->fault, FAULT_CONFLICT, "session_exists",
                    "There is a session \"%s\" already. Import under another name, or delete it.",
                    entry_identity(context->entry)->name);
    }
    context->reply->status = 201;
    return import_file(context) && handle_get_spec(context);
}
