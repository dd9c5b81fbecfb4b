#include "clients/cli/commands/call.h"

#include "clients/cli/memory.h"
#include "clients/cli/print/console.h"
#include "server/api/codec/emit.h"

#include <string.h>

enum { DEFAULT_PATIENCE = 10000 };

void call_perform(struct client *client, const struct options *options, const char *route,
                  struct request *request) {
    request->patience = options_duration(options, OPTION_RETRY, DEFAULT_PATIENCE);
    if (strcmp(request->method, "POST") == 0 && !request->only_reads) {
        request_draw_key(request);
    }
    request_start(request, client, route);
    while (request->phase != REQUEST_DONE) {
        request_wait(client, NULL, 0, request_resume(request));
        // Someone at a prompt wants to hear at once that no daemon is there.
        if (request->phase == REQUEST_PAUSED && !request->may_have_acted &&
            !options->text[OPTION_RETRY]) {
            request->phase = REQUEST_DONE;
        }
    }
}

bool call_is_shown(const struct options *options, const struct request *request) {
    return !options->text[OPTION_JSON] && request->outcome == EXIT_OK;
}

enum exit_status call_report(const struct options *options, struct request *request,
                             void (*show)(const struct options *, const struct request *)) {
    enum exit_status outcome = request->outcome;
    if (outcome != EXIT_OK) {
        bool is_absent = outcome == EXIT_UNAVAILABLE && !request->may_have_acted;
        console_say("%s%s", request->trouble,
                    is_absent ? " Start cmaesd, or check --url and CMAESD_URL." : "");
    }
    if (options->text[OPTION_JSON] && request->reply) {
        document_print(request->reply);
    } else if (call_is_shown(options, request) && show) {
        show(options, request);
    }
    request_end(request);
    return outcome;
}

void call_say_stop_reasons(const json_t *reply) {
    const json_t *reasons = json_object_get(reply, "stop_reasons");
    for (size_t i = 0; i < json_array_size(reasons); i++) {
        console_say("The session has stopped. %s",
                    document_text(json_array_get(reasons, i), "detail"));
    }
}

json_t *call_try_spec(struct client *client, const struct options *options) {
    struct request request = {.method = "GET"};
    call_perform(client, options, "", &request);
    json_t *spec = request.outcome == EXIT_OK ? json_incref(request.reply) : NULL;
    request_end(&request);
    return spec;
}

enum exit_status call_report_with_spec(struct client *client, const struct options *options,
                                       struct request *request,
                                       void (*show)(const struct options *, const json_t *spec,
                                                    const json_t *reply)) {
    if (call_is_shown(options, request)) {
        json_t *spec = call_try_spec(client, options);
        show(options, spec, request->reply);
        json_decref(spec);
    }
    return call_report(options, request, NULL);
}

enum exit_status call_get(struct client *client, const struct options *options, const char *route,
                          json_t **reply) {
    struct request request = {.method = "GET"};
    call_perform(client, options, route, &request);
    *reply = NULL;
    if (request.outcome != EXIT_OK) {
        return call_report(options, &request, NULL);
    }
    *reply = json_incref(request.reply);
    request_end(&request);
    return EXIT_OK;
}

// The caller frees it. NULL after the last page.
static char *route_of_next_page(const char *first_page, const json_t *reply) {
    json_t *next = json_object_get(reply, "next");
    if (!next || json_is_null(next)) {
        return NULL;
    }
    struct buffer route = {0};
    buffer_append_text(&route, first_page);
    buffer_append_text(&route, "&after=");
    document_append_plain(&route, next);
    return must_text(&route);
}

enum exit_status call_get_pages(struct client *client, const struct options *options,
                                const char *route, const char *member, json_t **reply) {
    json_t *items = must(json_array());
    enum exit_status outcome = EXIT_OK;
    *reply = NULL;
    for (char *page = must(strdup(route)); page; page = route_of_next_page(route, *reply)) {
        json_decref(*reply);
        outcome = call_get(client, options, page, reply);
        json_array_extend(items, json_object_get(*reply, member));
        free(page);
    }
    json_object_set(*reply, member, items);
    json_decref(items);
    return outcome;
}

static void add_rows(struct table *table, const struct listing *listing, const json_t *items) {
    for (size_t i = 0; i < json_array_size(items); i++) {
        if (table->columns == 0) {
            listing->add_heading(table, listing->spec, json_array_get(items, i));
            table_end_row(table);
        }
        listing->add_row(table, listing->spec, json_array_get(items, i));
        table_end_row(table);
    }
}

enum exit_status call_list(struct client *client, const struct options *options,
                           const struct listing *listing) {
    // Nothing is printed before the last page, so that a failure leaves no half of a list.
    struct table table = {0};
    struct buffer json = {0};
    emit_object(&json, NULL);
    emit_list(&json, listing->member);
    enum exit_status outcome = EXIT_OK;
    for (char *route = must(strdup(listing->route)); route;) {
        struct request request = {.method = "GET"};
        call_perform(client, options, route, &request);
        free(route);
        if (request.outcome != EXIT_OK) {
            outcome = call_report(options, &request, NULL);
            break;
        }
        const json_t *items = json_object_get(request.reply, listing->member);
        if (options->text[OPTION_JSON]) {
            for (size_t i = 0; i < json_array_size(items); i++) {
                document_emit(&json, NULL, json_array_get(items, i));
            }
        } else {
            add_rows(&table, listing, items);
        }
        route = route_of_next_page(listing->route, request.reply);
        request_end(&request);
    }
    emit_end_list(&json);
    emit_null(&json, "next");
    emit_end_object(&json);
    if (outcome == EXIT_OK && options->text[OPTION_JSON]) {
        puts(must_text(&json));
    } else if (outcome == EXIT_OK && table.columns == 0) {
        console_say("There are no %s to show.", listing->member);
    } else if (outcome == EXIT_OK) {
        table_flush(&table);
    }
    table_free(&table);
    buffer_free(&json);
    return outcome;
}

void call_emit_text(struct buffer *body, const char *key, const struct options *options,
                    enum option option) {
    if (options->text[option]) {
        emit_text(body, key, options->text[option]);
    }
}

void call_emit_number(struct buffer *body, const char *key, const struct options *options,
                      enum option option) {
    if (options->text[option]) {
        emit_number(body, key, options->number[option]);
    }
}
