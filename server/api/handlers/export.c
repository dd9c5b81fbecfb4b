// The trials as CSV, a part at a time, so that a long history takes neither memory nor the session.
#include "core/base/size.h"
#include "server/api/handlers/shared.h"

#include <stdio.h>
#include <string.h>

enum { NUMBERS_PER_PART = 10000, TEXT_COLUMNS = 8 };

struct part {
    const struct context *context;
    size_t rows;
};

static bool write_row(void *argument, const struct trial_record *record, struct fault *fault) {
    struct part *part = argument;
    struct export_cursor *cursor = part->context->export;
    part->rows++;
    cursor->filter.after = record->trial->id;
    return sheet_write_row(part->context->out, &cursor->layout, context_space(part->context),
                           record, fault);
}

bool export_next_part(struct context *context) {
    struct export_cursor *cursor = context->export;
    if (strcmp(cursor->uid, entry_identity(context->entry)->uid) != 0) {
        return FAIL(context->fault, FAULT_CONFLICT, "uid_conflict",
                    "The session was deleted during the export.");
    }
    struct trial_filter filter = cursor->filter;
    const struct space *space = context_space(context);
    size_t most = 1 + NUMBERS_PER_PART / (space->count + space->measured + TEXT_COLUMNS);
    filter.limit = size_min(filter.limit, most);
    struct part part = {.context = context};
    if (!entry_read_trials(context->entry, &filter, write_row, &part, context->fault)) {
        return false;
    }
    cursor->filter.limit -= part.rows;
    context->reply->has_more = part.rows == most;
    return true;
}

bool handle_export(struct context *context) {
    static const char *const known[] = {"status", "after", "every", "limit", "dialect", NULL};
    static const char *const dialects[] = {"comma", "semicolon", NULL};
    const struct field *input = &context->input;
    struct export_cursor *cursor = context->export;
    uint64_t limit = LIMIT_INTEGER;
    int dialect = 0;
    if (!field_object(input, known) || !read_trial_filter(input, &cursor->filter) ||
        !field_integer(MEMBER(input, "limit"), 1, LIMIT_INTEGER, &limit) ||
        !field_choice(MEMBER(input, "dialect"), dialects, &dialect) ||
        !entry_read_metric_names(context->entry, &cursor->metric_names, context->fault)) {
        return false;
    }
    const struct session_identity *identity = entry_identity(context->entry);
    bool is_worksheet = cursor->filter.status == TRIAL_PENDING;
    cursor->filter.limit = limit;
    snprintf(cursor->uid, sizeof cursor->uid, "%s", identity->uid);
    cursor->layout =
        sheet_lay_out(session_spec(context->session), &cursor->metric_names, dialect == 1,
                      is_worksheet, session_status(context->session).ranks);
    context->reply->content_type = "text/csv; charset=utf-8";
    reply_add_header(context->reply, "Content-Disposition", "attachment; filename=\"%s-%s.csv\"",
                     identity->name, is_worksheet ? "worksheet" : "trials");
    sheet_write_header(context->out, &cursor->layout, context_space(context));
    if (!export_next_part(context)) {
        return false;
    }
    sheet_mark_encoding(context->out);
    return true;
}
