// Reading recorded trials.
#include "core/base/size.h"
#include "server/api/codec/number.h"
#include "server/api/handlers/shared.h"
#include "server/api/spec/setting.h"

#include <math.h>

enum { DEFAULT_PAGE = 100 };

struct page {
    const struct context *context;
    size_t room;
    uint64_t last_id;
    bool has_more;
};

static void emit_json_if_any(struct buffer *out, const char *key, const char *json) {
    if (json && json[0]) {
        emit_json(out, key, json);
    }
}

void write_trial_fields(struct buffer *out, const struct spec *spec,
                        const struct trial_record *record) {
    const struct space *space = &spec->space;
    const struct trial *trial = record->trial;
    const struct trial_remarks *remarks = &record->remarks;
    emit_count(out, "id", trial->id);
    emit_count(out, "generation", trial->generation);
    if (trial->repeat_of) {
        emit_count(out, "repeat_of", trial->repeat_of);
    }
    emit_text(out, "status", trial_status_names[trial->status]);
    write_point(out, space, trial->point);
    if (record->asked) {
        setting_write(out, "asked", space, record->asked);
    }
    emit_number(out, "value", record->is_rank ? NAN : trial->value);
    if (record->is_rank) {
        emit_number(out, "rank", trial->value);
    }
    write_objectives(out, spec, trial);
    write_constraints(out, space, trial);
    write_replicates(out, space, remarks->replicates);
    emit_json_if_any(out, "metrics", remarks->metrics);
    emit_text(out, "note", remarks->note && remarks->note[0] ? remarks->note : NULL);
    emit_text(out, "worker", record->worker);
    emit_time(out, "asked_at", trial_is_unasked(trial) ? 0 : record->asked_at);
    emit_time(out, "told_at", record->told_at);
    emit_json_if_any(out, "corrections", remarks->corrections);
}

void write_trial(struct buffer *out, const struct spec *spec, const struct trial_record *record) {
    emit_object(out, NULL);
    write_trial_fields(out, spec, record);
    emit_end_object(out);
}

static bool add_to_page(void *argument, const struct trial_record *record, struct fault *fault) {
    (void)fault;
    struct page *page = argument;
    if (page->room == 0) {
        page->has_more = true;
        return true;
    }
    page->room--;
    page->last_id = record->trial->id;
    write_trial(page->context->out, session_spec(page->context->session), record);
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

bool read_trial_filter(const struct field *input, struct trial_filter *filter) {
    *filter = (struct trial_filter){.status = TRIAL_ANY_STATUS, .every = 1};
    return field_choice(MEMBER(input, "status"), trial_status_names, &filter->status) &&
           read_after(MEMBER(input, "after"), &filter->after) &&
           field_integer(MEMBER(input, "every"), 1, LIMIT_INTEGER, &filter->every);
}

bool read_page_size(const struct context *context, size_t *size) {
    const struct space *space = context_space(context);
    uint64_t limit = DEFAULT_PAGE;
    bool ok = field_integer(MEMBER(&context->input, "limit"), 1, LIMIT_ROWS, &limit);
    *size = size_min(limit, rows_that_fit(space->count + space_reading_count(space)));
    return ok;
}

bool handle_trials(struct context *context) {
    static const char *const known[] = {"status", "after", "every", "limit", NULL};
    const struct field *input = &context->input;
    struct trial_filter filter;
    struct page page = {.context = context};
    if (!field_object(input, known) || !read_trial_filter(input, &filter) ||
        !read_page_size(context, &page.room)) {
        return false;
    }
    filter.limit = page.room + 1;

    struct buffer *out = context->out;
    emit_object(out, NULL);
    emit_list(out, "trials");
    if (!entry_read_trials(context->entry, &filter, add_to_page, &page, context->fault)) {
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

bool visit_trial(const struct context *context, uint64_t id, trial_visitor *visit, void *argument) {
    struct trial_filter filter = trial_filter_at(id);
    return session_check_id(context->session, id, context->fault) &&
           entry_read_trials(context->entry, &filter, visit, argument, context->fault);
}

bool handle_trial(struct context *context) {
    struct trial_filter filter = trial_filter_at(context->trial_id);
    struct page page = {.context = context, .room = 1};
    if (context->trial_id > 0 &&
        !entry_read_trials(context->entry, &filter, add_to_page, &page, context->fault)) {
        return false;
    }
    // The record comes first, since a damaged session does not know its ids.
    return (page.room == 0 && page.last_id == context->trial_id) ||
           (session_check_id(context->session, context->trial_id, context->fault) &&
            FAIL_DAMAGED(context->fault, "The trial is missing from the file."));
}
