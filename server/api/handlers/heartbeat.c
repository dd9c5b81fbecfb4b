// Extending leases.
#include "server/api/handlers/shared.h"

static bool check_ids(const struct context *context, const struct field *ids) {
    if (field_length(ids) > LIMIT_ROWS) {
        return field_refuse(ids, "has more than %d entries.", LIMIT_ROWS);
    }
    for (size_t i = 0; i < field_length(ids); i++) {
        struct field item = field_item(ids, i);
        uint64_t id = 0;
        if (!field_require(&item) || !field_integer(&item, 0, LIMIT_INTEGER, &id)) {
            return false;
        }
        if (!session_check_id(context->session, id, context->fault)) {
            return field_blame(&item);
        }
    }
    return true;
}

static bool renew(const struct context *context, const struct field *item, uint64_t lease) {
    uint64_t id = (uint64_t)json_number_value(field_scalar(item));
    enum trial_status status;
    if (!session_renew(context->session, id, lease, &status, context->fault)) {
        return false;
    }
    entry_see_worker_of(context->entry, id);
    emit_object(context->out, NULL);
    emit_count(context->out, "id", id);
    emit_text(context->out, "status", trial_status_names[status]);
    emit_end_object(context->out);
    return true;
}

bool handle_heartbeat(struct context *context) {
    static const char *const known[] = {"ids", "lease", "worker", "uid", NULL};
    const struct field *input = &context->input;
    struct field ids = field_member(input, "ids");
    const char *worker = "";
    uint64_t lease;
    if (!field_object(input, known) || !check_uid(context, input) || !field_require(&ids) ||
        !check_ids(context, &ids) || !read_lease(MEMBER(input, "lease"), &lease) ||
        !field_text(MEMBER(input, "worker"), LIMIT_LABEL, &worker)) {
        return false;
    }
    if (worker[0]) {
        entry_see_worker(context->entry, worker);
    }
    emit_object(context->out, NULL);
    emit_list(context->out, "results");
    for (size_t i = 0; i < field_length(&ids); i++) {
        struct field item = field_item(&ids, i);
        if (!renew(context, &item, lease)) {
            return false;
        }
    }
    emit_end_list(context->out);
    write_state(context, false);
    emit_end_object(context->out);
    return true;
}
