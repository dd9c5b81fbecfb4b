// Saving and uploading files: a sheet of trials, or a whole session.
#include "clients/cli/commands/call.h"
#include "clients/cli/files.h"
#include "clients/cli/memory.h"
#include "clients/cli/print/console.h"

#include <inttypes.h>
#include <string.h>

enum { LARGEST_SHEET = 64, LARGEST_EXPORT = 16 }; // MiB

static void add_query(struct buffer *route, const char *key, const char *value) {
    if (value) {
        char *escaped = must(curl_easy_escape(NULL, value, 0));
        char *pair =
            must_format("%c%s=%s", strchr(must_text(route), '?') ? '&' : '?', key, escaped);
        buffer_append_text(route, pair);
        free(pair);
        curl_free(escaped);
    }
}

static enum exit_status save(struct client *client, const struct options *options,
                             const char *route) {
    const char *path = options->words[2];
    struct request request = {.method = "GET", .gets_file = true};
    call_perform(client, options, route, &request);
    int error = request.outcome == EXIT_OK ? file_create(path, &request.received, 0666) : 0;
    if (request.outcome == EXIT_OK) {
        request_end(&request); // or --json would print the file too
    }
    enum exit_status outcome = call_report(options, &request, NULL);
    if (error) {
        console_say("Cannot write %s: %s.", path, strerror(error));
    }
    return error ? EXIT_USAGE : outcome;
}

enum exit_status command_sheet(struct client *client, const struct options *options) {
    const char *path = options->words[2];
    const char *ending = strrchr(path, '.');
    bool is_workbook = ending && strcasecmp(ending, ".xlsx") == 0;
    struct buffer route = {0};
    buffer_append_text(&route, is_workbook ? "/trials.xlsx" : "/trials.csv");
    add_query(&route, "status", options->text[OPTION_STATUS]);
    enum exit_status outcome = save(client, options, must_text(&route));
    buffer_free(&route);
    return outcome;
}

static void say_notices(const json_t *reply, const char *kind, const char *list, const char *more) {
    const json_t *notices = json_object_get(reply, list);
    for (size_t i = 0; i < json_array_size(notices); i++) {
        const json_t *notice = json_array_get(notices, i);
        console_say("%s: %s", kind, document_text(notice, "detail"));
    }
    if (document_count(reply, more) > 0) {
        console_say("There are %" PRIu64 " more %s.", document_count(reply, more), list);
    }
}

static void show_uploaded(const struct options *options, const struct request *request) {
    printf("Results read: %zu.%s\n", json_array_size(json_object_get(request->reply, "results")),
           options->text[OPTION_DRY_RUN] ? " Nothing was kept, as this is a dry run." : "");
}

enum exit_status command_upload(struct client *client, const struct options *options) {
    struct request request = {.method = "POST", .sends_sheet = true};
    if (!file_read_named(options->words[2], LARGEST_SHEET, &request.body)) {
        request_end(&request);
        return EXIT_USAGE;
    }
    struct buffer route = {0};
    buffer_append_text(&route, "/tell");
    add_query(&route, "dry_run", options->text[OPTION_DRY_RUN] ? "true" : NULL);
    add_query(&route, "columns", options->text[OPTION_COLUMNS]);
    add_query(&route, "cells", options->text[OPTION_CELLS]);
    add_query(&route, "ids", options->text[OPTION_IDS]);
    add_query(&route, "skip", options->text[OPTION_SKIP]);
    add_query(&route, "sheet", options->text[OPTION_SHEET]);
    add_query(&route, "decimal", options->text[OPTION_DECIMAL]);
    call_perform(client, options, must_text(&route), &request);
    buffer_free(&route);
    say_notices(request.reply, "Warning", "warnings", "more_warnings");
    // A single one is the refusal's own detail.
    if (json_array_size(json_object_get(request.reply, "errors")) > 1) {
        say_notices(request.reply, "Error", "errors", "more_errors");
    }
    return call_report(options, &request, show_uploaded);
}

enum exit_status command_export(struct client *client, const struct options *options) {
    return save(client, options, "/export");
}

enum exit_status command_import(struct client *client, const struct options *options) {
    struct request request = {.method = "POST"};
    if (!file_read_named(options->words[2], LARGEST_EXPORT, &request.body)) {
        request_end(&request);
        return EXIT_USAGE;
    }
    call_perform(client, options, "/import", &request);
    return call_report(options, &request, NULL);
}
