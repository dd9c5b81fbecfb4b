// Routes about the server as a whole.
#include "server/api/handlers/handlers.h"
#include "server/support/embed.h"
#include "server/support/version.h"

#include <stdlib.h>

enum { DEFAULT_PAGE = 100 };

bool handle_health(struct context *context) {
    emit_object(context->out, NULL);
    emit_text(context->out, "status", "ok");
    emit_text(context->out, "version", CMAESD_VERSION);
    emit_end_object(context->out);
    return true;
}

EMBED_FILE(openapi_document, "server/api/openapi.json");

bool handle_openapi(struct context *context) {
    context->reply->content_type = "application/json";
    buffer_append_text(context->out, openapi_document);
    return true;
}

static void write_summary(struct buffer *out, const struct session_summary *summary) {
    emit_object(out, NULL);
    emit_text(out, "name", summary->identity.name);
    emit_text(out, "uid", summary->identity.uid);
    if (summary->damaged) {
        emit_text(out, "state", "damaged");
    } else {
        emit_text(out, "state", summary->stopped ? "stopped" : "running");
        emit_text(out, "algorithm", summary->algorithm);
        emit_count(out, "dimension", summary->dimension);
        emit_count(out, "evaluations", summary->evaluations);
        emit_count(out, "pending", summary->pending);
        emit_number(out, "best_value", summary->best_value);
    }
    emit_time(out, "created_at", summary->identity.created_at);
    emit_time(out, "updated_at", summary->identity.updated_at);
    emit_end_object(out);
}

bool handle_list(struct context *context) {
    static const char *const known[] = {"limit", "after", NULL};
    const struct field *input = &context->input;
    uint64_t limit = DEFAULT_PAGE;
    const char *after = "";
    if (!field_object(input, known) ||
        !field_integer(MEMBER(input, "limit"), 1, LIMIT_ROWS, &limit) ||
        !field_text(MEMBER(input, "after"), LIMIT_NOTE, &after)) {
        return false;
    }
    // One more than is shown tells whether there is a next page.
    struct session_summary *summaries = malloc((limit + 1) * sizeof *summaries);
    if (!summaries) {
        return FAIL_NO_MEMORY(context->fault);
    }
    size_t count = registry_list(context->registry, after, limit + 1, summaries);
    struct buffer *out = context->out;
    emit_object(out, NULL);
    emit_list(out, "sessions");
    for (size_t i = 0; i < count && i < limit; i++) {
        write_summary(out, &summaries[i]);
    }
    emit_end_list(out);
    emit_text(out, "next", count > limit ? summaries[limit - 1].identity.name : NULL);
    emit_end_object(out);
    free(summaries);
    return true;
}
