// Where the daemon is, and the connections to it.
#pragma once

#include <curl/curl.h>
#include <stdbool.h>

#define DEFAULT_URL "http://127.0.0.1:8420"

struct client {
    CURLM *transfers;
    char *base;      // the URL of the session, or of the list of sessions
    char *shown_url; // the daemon's, without a password
    const char *token;
    bool is_loopback;
};

// `url` and `session` may be NULL. Says what is wrong, and returns false.
bool client_open(struct client *client, const char *url, const char *session);
void client_close(struct client *client);
// A transfer to this route under the base, with all that requests have in common.
CURL *client_new_transfer(const struct client *client, const char *route);
