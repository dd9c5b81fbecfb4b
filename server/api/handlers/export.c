// The trials as a file. CSV goes out a part at a time, so that a long history takes neither memory
// nor the session. A workbook is made whole, and so has a limit.
#include "core/base/size.h"
#include "core/base/vector.h"
#include "server/api/handlers/shared.h"
#include "server/api/workbook/limits.h"
#include "server/api/workbook/xlsx_write.h"
#include "server/api/worksheet/csv_write.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { NUMBERS_PER_PART = 10000, TEXT_COLUMNS = 8 };

struct part {
    const struct context *context;
    struct sheet_sink *sink;
    const struct front_listing *front; // or NULL
    size_t rows;
};

static bool write_row(void *argument, const struct trial_record *record, struct fault *fault) {
    struct part *part = argument;
    struct export_cursor *cursor = part->context->export;
    part->rows++;
    cursor->filter.after = record->trial->id;
    return sheet_write_row(part->sink, &cursor->layout, session_spec(part->context->session),
                           record, part->front, fault);
}

// A damaged session is still exported, though its front is not known: it counts no results.
static bool write_rows(struct part *part, const struct trial_filter *filter) {
    const struct context *context = part->context;
    struct front_listing front;
    struct fault ignored;
    bool has_front = context->export->layout.has_on_front &&
                     session_status(context->session).trials[TRIAL_COMPLETED] > 0 &&
                     session_list_front(context->session, &front, &ignored);
    part->front = has_front ? &front : NULL;
    bool ok = entry_read_trials(context->entry, filter, write_row, part, context->fault);
    part->front = NULL;
    return ok;
}

bool export_next_part(struct context *context) {
    struct export_cursor *cursor = context->export;
    if (strcmp(cursor->uid, entry_identity(context->entry)->uid) != 0) {
        return FAIL(context->fault, FAULT_CONFLICT, "uid_conflict",
                    "The session was deleted during the export.");
    }
    struct trial_filter filter = cursor->filter;
    const struct space *space = context_space(context);
    size_t most = 1 + NUMBERS_PER_PART / (space->count + space_reading_count(space) + TEXT_COLUMNS);
    filter.limit = size_min(filter.limit, most);
    struct csv_sink csv = csv_sink_make(context->out, cursor->semicolon);
    struct part part = {.context = context, .sink = &csv.sink};
    if (!write_rows(&part, &filter)) {
        return false;
    }
    cursor->filter.limit -= part.rows;
    context->reply->has_more = part.rows == most;
    return true;
}

static bool begin_export(struct context *context, const char *const *known) {
    const struct field *input = &context->input;
    struct export_cursor *cursor = context->export;
    uint64_t limit = LIMIT_INTEGER;
    if (!field_object(input, known) || !read_trial_filter(input, &cursor->filter) ||
        !field_integer(MEMBER(input, "limit"), 1, LIMIT_INTEGER, &limit) ||
        !entry_read_metric_names(context->entry, &cursor->metric_names, context->fault)) {
        return false;
    }
    cursor->filter.limit = limit;
    snprintf(cursor->uid, sizeof cursor->uid, "%s", entry_identity(context->entry)->uid);
    cursor->layout = sheet_lay_out(session_spec(context->session), &cursor->metric_names,
                                   cursor->filter.status == TRIAL_PENDING,
                                   session_status(context->session).ranks);
    return true;
}

static const char *export_title(const struct context *context) {
    return context->export->filter.status == TRIAL_PENDING ? "worksheet" : "trials";
}

static void offer_as_file(const struct context *context, const char *type, const char *ending) {
    context->reply->content_type = type;
    reply_add_header(context->reply, "Content-Disposition", "attachment; filename=\"%s-%s.%s\"",
                     entry_identity(context->entry)->name, export_title(context), ending);
}

bool handle_export(struct context *context) {
    static const char *const known[] = {"status", "after", "every", "limit", "dialect", NULL};
    static const char *const dialects[] = {"comma", "semicolon", NULL};
    struct export_cursor *cursor = context->export;
    int dialect = 0;
    if (!begin_export(context, known) ||
        !field_choice(MEMBER(&context->input, "dialect"), dialects, &dialect)) {
        return false;
    }
    cursor->semicolon = dialect == 1;
    offer_as_file(context, "text/csv; charset=utf-8", "csv");
    struct csv_sink csv = csv_sink_make(context->out, cursor->semicolon);
    sheet_write_header(&csv.sink, &cursor->layout, session_spec(context->session));
    if (!export_next_part(context)) {
        return false;
    }
    csv_mark_encoding(context->out);
    return true;
}

struct spreads {
    const struct space *space;
    double *by_parameter;
};

static bool narrow_spreads(void *argument, const struct history_row *row, struct fault *fault) {
    (void)fault;
    const struct spreads *spreads = argument;
    for (size_t axis = 0; axis < row->dimension; axis++) {
        double *spread = &spreads->by_parameter[spreads->space->axes[axis].parameter];
        *spread = fmin(*spread, row->deviations[axis]);
    }
    return true;
}

// The search's standard deviations: those it began with, or the latest if they are smaller.
static double *find_spreads(const struct context *context) {
    const struct space *space = context_space(context);
    struct spreads spreads = {space, vector_new(space->count)};
    for (size_t i = 0; spreads.by_parameter && i < space->count; i++) {
        spreads.by_parameter[i] = space->parameters[i].sigma0;
    }
    // They only set the digits shown, so a damaged history does not hold up the export.
    struct fault ignored;
    uint64_t closed = session_status(context->session).generation;
    if (spreads.by_parameter && closed > 0) {
        entry_read_generation(context->entry, closed - 1, narrow_spreads, &spreads, &ignored);
    }
    return spreads.by_parameter;
}

static bool count_row(void *count, const struct trial_record *record, struct fault *fault) {
    (void)record, (void)fault;
    ++*(size_t *)count;
    return true;
}

// Counting the rows takes a small part of the time that writing them does.
static bool check_row_count(const struct context *context, size_t most) {
    struct trial_filter filter = context->export->filter;
    filter.limit = size_min(filter.limit, most + 1);
    size_t count = 0;
    return entry_read_trials(context->entry, &filter, count_row, &count, context->fault) &&
           (count <= most ||
            FAIL(context->fault, FAULT_TOO_LARGE, "workbook_too_large",
                 "A workbook of this session holds at most %zu trials. Take them in parts, with "
                 "?limit=%zu and then ?after=ID, or use trials.csv.",
                 most, most));
}

static bool fill_workbook(const struct context *context, struct xlsx_writer *writer) {
    struct part part = {.context = context, .sink = xlsx_writer_sink(writer)};
    sheet_write_header(part.sink, &context->export->layout, session_spec(context->session));
    size_t columns = xlsx_writer_columns(writer);
    if (columns > WORKBOOK_LAST_COLUMN) {
        return FAIL(context->fault, FAULT_TOO_LARGE, "workbook_too_large",
                    "A workbook holds at most %d columns, and this needs %zu. Use trials.csv.",
                    WORKBOOK_LAST_COLUMN, columns);
    }
    struct trial_filter filter = context->export->filter;
    return check_row_count(context,
                           size_min(WORKBOOK_EXPORTED_ROWS, WORKBOOK_EXPORTED_CELLS / columns)) &&
           write_rows(&part, &filter);
}

bool handle_export_workbook(struct context *context) {
    static const char *const known[] = {"status", "after", "every", "limit", NULL};
    if (!begin_export(context, known)) {
        return false;
    }
    double *spreads = find_spreads(context);
    if (!spreads) {
        return FAIL_NO_MEMORY(context->fault);
    }
    struct reply *reply = context->reply;
    struct xlsx_writer *writer =
        xlsx_writer_open(export_title(context), context_space(context), spreads, context->fault);
    bool ok = writer && fill_workbook(context, writer);
    if (ok) {
        offer_as_file(context, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
                      "xlsx");
        ok = xlsx_writer_close(writer, &reply->file, &reply->file_size, context->fault);
    } else if (writer) {
        xlsx_writer_discard(writer);
    }
    free(spreads);
    return ok;
}
