// What the commands that make one request at a time have in common.
#pragma once

#include "clients/cli/commands/commands.h"
#include "clients/cli/document.h"
#include "clients/cli/http/request.h"
#include "clients/cli/print/table.h"

// Returns once the request is done.
void call_perform(struct client *client, const struct options *options, const char *route,
                  struct request *request);
// Prints the trouble, or the reply: as JSON or through `show`. Ends the request.
enum exit_status call_report(const struct options *options, struct request *request,
                             void (*show)(const struct options *, const struct request *));
// Whether the reply is to be printed for a person.
bool call_is_shown(const struct options *options, const struct request *request);
void call_say_stop_reasons(const json_t *reply);
// The session's spec, for names and units that a command can do without. NULL if it does not come,
// as from a damaged session. The caller releases it.
json_t *call_try_spec(struct client *client, const struct options *options);
// Like call_report, and `show` gets what call_try_spec gives.
enum exit_status call_report_with_spec(struct client *client, const struct options *options,
                                       struct request *request,
                                       void (*show)(const struct options *, const json_t *spec,
                                                    const json_t *reply));
// Reads what a command needs before its own request, and reports only a failure. After EXIT_OK the
// caller releases `*reply`.
enum exit_status call_get(struct client *client, const struct options *options, const char *route,
                          json_t **reply);
// The same for a route with a query whose list `member` comes in pages: the last page, with the
// items of all.
enum exit_status call_get_pages(struct client *client, const struct options *options,
                                const char *route, const char *member, json_t **reply);

// A list that comes in pages.
struct listing {
    const char *route;  // with a query
    const char *member; // of the reply, that has the list
    void (*add_heading)(struct table *table, const json_t *spec, json_t *first_item);
    void (*add_row)(struct table *table, const json_t *spec, json_t *item);
    const json_t *spec; // for those two; may be NULL
};

// Prints all pages as one.
enum exit_status call_list(struct client *client, const struct options *options,
                           const struct listing *listing);

// Members of a body, from an option if that is given.
void call_emit_text(struct buffer *body, const char *key, const struct options *options,
                    enum option option);
void call_emit_number(struct buffer *body, const char *key, const struct options *options,
                      enum option option);
