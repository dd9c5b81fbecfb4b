// Creating, listing and deleting sessions.
#include "clients/cli/commands/call.h"
#include "clients/cli/files.h"
#include "clients/cli/print/console.h"

enum { LARGEST_SPEC = 16 }; // MiB

// The bytes go as they are: the daemon knows more encodings and has better messages than we do.
static bool read_spec(const char *path, struct buffer *spec) {
    return file_read_named(path, LARGEST_SPEC, spec) &&
           (spec->size > 0 || COMPLAIN("%s is empty. Try {\"dimension\": 2}.", path));
}

static void show_created(const struct options *options, const struct request *request) {
    printf(request->status == 201 ? "Created %s.\n" : "%s exists, with the same spec.\n",
           options->words[1]);
}

enum exit_status command_create(struct client *client, const struct options *options) {
    struct request request = {.method = "PUT"};
    if (!read_spec(options->words[2], &request.body)) {
        request_end(&request);
        return EXIT_USAGE;
    }
    call_perform(client, options, "", &request);
    return call_report(options, &request, show_created);
}

static void add_heading(struct table *table, const json_t *spec, json_t *first) {
    (void)spec;
    (void)first;
    table_add_all(table, (const char *[]){"name", "state", "algorithm", "dimension", "evaluations",
                                          "pending", "best", "updated", NULL});
}

static void add_session(struct table *table, const json_t *spec, json_t *session) {
    (void)spec;
    static const char *const members[] = {"name",        "state",   "algorithm",  "dimension",
                                          "evaluations", "pending", "best_value", "updated_at"};
    for (size_t i = 0; i < sizeof members / sizeof *members; i++) {
        table_add_rounded(table, json_object_get(session, members[i]));
    }
}

enum exit_status command_list(struct client *client, const struct options *options) {
    return call_list(client, options,
                     &(struct listing){"?limit=100", "sessions", add_heading, add_session, NULL});
}

static void show_deleted(const struct options *options, const struct request *request) {
    (void)request;
    printf("Deleted %s.\n", options->words[1]);
}

enum exit_status command_delete(struct client *client, const struct options *options) {
    struct request request = {.method = "DELETE"};
    call_perform(client, options, "", &request);
    // It was the attempt whose reply was lost that deleted it.
    if (request.may_have_acted && document_is(request.reply, "code", "session_not_found")) {
        request.outcome = EXIT_OK;
    }
    if (request.outcome == EXIT_OK) {
        json_decref(request.reply);
        request.reply = json_pack("{ss}", "deleted", options->words[1]);
    }
    return call_report(options, &request, show_deleted);
}
