// Handing out trials.
#include "server/api/handlers/shared.h"

#include <string.h>

static bool read_count(const struct field *field, const struct space *space,
                       struct ask_request *request) {
    size_t most = rows_that_fit(space->count);
    const char *text = json_string_value(field_scalar(field));
    if (text) {
        request->count = most;
        request->whole_generation = true;
        return strcmp(text, "generation") == 0 ||
               field_expect(field, "a whole number or \"generation\"");
    }
    uint64_t count = 1;
    if (!field_integer(field, 1, LIMIT_ROWS, &count)) {
        return false;
    }
    request->count = count;
    return count <= most ||
           field_refuse(field, "can be at most %zu here: an ask is limited to 1,000,000 numbers.",
                        most);
}

bool ask_read(const struct context *context, const struct field *field,
              struct ask_request *request) {
    static const char *const known[] = {"count", "uid", NULL};
    *request = (struct ask_request){0};
    return field_object(field, known) && check_uid(context, field) &&
           read_count(MEMBER(field, "count"), context_space(context), request);
}

bool ask_perform(struct context *context, const struct ask_request *request) {
    struct ask_reply granted;
    if (!session_ask(context->session, request, &granted, context->fault)) {
        return false;
    }
    struct buffer *out = context->out;
    emit_list(out, "trials");
    for (size_t i = 0; i < granted.count; i++) {
        const struct trial *trial = granted.slots[i].trial;
        emit_object(out, NULL);
        emit_count(out, "id", trial->id);
        emit_count(out, "generation", trial->generation);
        write_point(out, context_space(context), trial->point);
        emit_end_object(out);
    }
    emit_end_list(out);
    emit_text(out, "uid", entry_identity(context->entry)->uid);
    if (granted.count == 0 && !session_status(context->session).stop_reasons) {
        reply_add_header(context->reply, "Retry-After", "1");
    }
    return true;
}

bool handle_ask(struct context *context) {
    struct ask_request request;
    emit_object(context->out, NULL);
    if (!ask_read(context, &context->input, &request) || !ask_perform(context, &request)) {
        return false;
    }
    write_state(context, false);
    emit_end_object(context->out);
    return true;
}
