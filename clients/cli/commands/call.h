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

// A list that comes in pages.
struct listing {
    const char *route;  // with a query
    const char *member; // of the reply, that has the list
    void (*add_heading)(struct table *table, json_t *first_item);
    void (*add_row)(struct table *table, json_t *item);
};

// Prints all pages as one.
enum exit_status call_list(struct client *client, const struct options *options,
                           const struct listing *listing);

// Members of a body, from an option if that is given.
void call_emit_text(struct buffer *body, const char *key, const struct options *options,
                    enum option option);
void call_emit_number(struct buffer *body, const char *key, const struct options *options,
                      enum option option);
