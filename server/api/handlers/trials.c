// Reading recorded trials.
#include "server/api/codec/number.h"
#include "server/api/handlers/shared.h"

enum { DEFAULT_PAGE = 100 };

struct page {
    const struct context *context;
    size_t room;
    uint64_t last_id;
    bool has_more;
};

static bool write_trial(void *argument, const struct trial_record *record, struct fault *fault) {
    (void)fault;
    struct page *page = argument;
    if (page->room == 0) {
        page->has_more = true;
        return true;
    }
    const struct trial *trial = record->trial;
    struct buffer *out = page->context->out;
    page->room--;
    page->last_id = trial->id;
    emit_object(out, NULL);
    emit_count(out, "id", trial->id);
    emit_count(out, "generation", trial->generation);
    emit_text(out, "status", trial_status_names[trial->status]);
    write_point(out, context_space(page->context), trial->point);
    emit_number(out, "value", trial->value);
    emit_text(out, "note", record->note);
    emit_text(out, "worker", record->worker);
    emit_time(out, "asked_at", record->asked_at);
    emit_time(out, "told_at", record->told_at);
    emit_end_object(out);
    return true;
}

// In a query, "after" arrives as text, since the list of sessions has one that is a name.
static bool read_after(const struct field *field, uint64_t *after) {
    double number;
    const char *text = json_string_value(field->value);
    struct field numeric = *field;
    json_t *parsed = text && number_parse(text, &number) ? json_real(number) : NULL;
    numeric.value = parsed ? parsed : field->value;
    bool ok = field_integer(&numeric, 0, LIMIT_INTEGER, after);
    json_decref(parsed);
    return ok;
}

bool handle_trials(struct context *context) {
    static const char *const known[] = {"status", "after", "limit", NULL};
    const struct field *input = &context->input;
    struct trial_filter filter = {.status = TRIAL_ANY_STATUS};
    uint64_t limit = DEFAULT_PAGE;
    if (!field_object(input, known) ||
        !field_choice(MEMBER(input, "status"), trial_status_names, &filter.status) ||
        !read_after(MEMBER(input, "after"), &filter.after) ||
        !field_integer(MEMBER(input, "limit"), 1, LIMIT_ROWS, &limit)) {
        return false;
    }
    size_t most = rows_that_fit(context_space(context)->count);
    struct page page = {.context = context, .room = limit < most ? limit : most};
    filter.limit = page.room + 1;

    struct buffer *out = context->out;
    emit_object(out, NULL);
    emit_list(out, "trials");
    if (!entry_read_trials(context->entry, &filter, write_trial, &page, context->fault)) {
        return false;
    }
    emit_end_list(out);
    if (page.has_more) {
        emit_count(out, "next", page.last_id);
    } else {
        emit_null(out, "next");
    }
    emit_end_object(out);
    return true;
}

bool handle_trial(struct context *context) {
    struct trial_filter filter = {TRIAL_ANY_STATUS, context->trial_id - 1, 1};
    struct page page = {.context = context, .room = 1};
    return session_check_id(context->session, context->trial_id, context->fault) &&
           entry_read_trials(context->entry, &filter, write_trial, &page, context->fault);
}
