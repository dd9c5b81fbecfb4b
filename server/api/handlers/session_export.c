// Writes a whole session as one JSON file.
#include "server/api/api.h"
#include "server/api/codec/base64.h"
#include "server/api/codec/json_read.h"
#include "server/api/handlers/session_file.h"
#include "server/api/handlers/shared.h"
#include "server/api/spec/spec_write.h"
#include "server/sessions/transfer.h"
#include "server/store/blob.h"

static bool refuse_size(struct fault *fault) {
    return FAIL(fault, FAULT_CONFLICT, "session_too_large",
                "This session's file would be more than an import takes: 16 MiB, or a million "
                "values. Move it with GET /v1/backup, or read its trials from trials.csv.");
}

static bool add_trial(void *argument, const struct trial_record *record, struct fault *fault) {
    const struct context *context = argument;
    write_trial(context->out, session_spec(context->session), record);
    return context->out->size < API_MAX_BODY || refuse_size(fault);
}

static bool pack_record(const struct context *context, const char *spec, struct buffer *record) {
    struct buffer first = {0};
    bool ok = entry_read_first_spec(context->entry, &first, context->fault);
    size_t start = blob_begin(record, BLOB_BARE);
    pack_text(record, first.data);
    pack_text(record, spec);
    pack_uint(record, (uint64_t)entry_identity(context->entry)->created_at);
    ok = ok && (entry_export_rows(context->entry, API_MAX_BODY, record, context->fault) ||
                (context->fault->kind == FAULT_TOO_LARGE && refuse_size(context->fault)));
    blob_end(record, start);
    buffer_free(&first);
    return ok && (!record->failed || FAIL_NO_MEMORY(context->fault));
}

static bool write_file(struct context *context, const char *spec, const char *record) {
    struct buffer *out = context->out;
    struct trial_filter all = trial_filter_after(0);
    emit_object(out, NULL);
    emit_text(out, "kind", SESSION_FILE_KIND);
    emit_count(out, "format", SESSION_FILE_FORMAT);
    emit_text(out, "name", entry_identity(context->entry)->name);
    emit_json(out, "spec", spec);
    emit_list(out, "trials");
    bool ok = entry_read_trials(context->entry, &all, add_trial, context, context->fault);
    emit_end_list(out);
    emit_text(out, "record", record);
    emit_end_object(out);
    return ok && (buffer_terminate(out) || FAIL_NO_MEMORY(context->fault));
}

// Nobody should find out only at the import that a file is beyond the limits on requests.
static bool check_importable(const struct buffer *file, struct fault *fault) {
    if (file->size >= API_MAX_BODY) {
        return refuse_size(fault);
    }
    json_t *root = json_read(file->data, file->size, fault);
    bool ok = root || (fault->kind < FAULT_DAMAGED && refuse_size(fault));
    json_decref(root);
    return ok;
}

bool handle_export_session(struct context *context) {
    struct buffer spec = {0};
    struct buffer record = {0};
    struct buffer text = {0};
    spec_write(&spec, session_spec(context->session));
    bool ok = (buffer_terminate(&spec) || FAIL_NO_MEMORY(context->fault)) &&
              pack_record(context, spec.data, &record);
    if (ok) {
        base64_encode(&record, &text);
        ok = (buffer_terminate(&text) || FAIL_NO_MEMORY(context->fault)) &&
             write_file(context, spec.data, text.data);
    }
    buffer_free(&spec);
    buffer_free(&record);
    buffer_free(&text);
    return ok && check_importable(context->out, context->fault);
}
