#include "clients/cli/http/client.h"

#include "clients/cli/memory.h"
#include "clients/cli/print/console.h"
#include "server/support/version.h"

#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>

enum { CONNECT_TIMEOUT = 10000 };

// An empty variable counts as unset.
static const char *from_environment(const char *name, const char *otherwise) {
    const char *value = getenv(name);
    return value && *value ? value : otherwise;
}

// The caller frees it. It is empty if the URL has no such part.
static char *part_of(CURLU *url, CURLUPart which) {
    char *part = NULL;
    curl_url_get(url, which, &part, 0);
    char *copy = must(strdup(part ? part : ""));
    curl_free(part);
    return copy;
}

static char *without_last_slashes(char *text) {
    for (size_t length = strlen(text); length > 0 && text[length - 1] == '/';) {
        text[--length] = '\0';
    }
    return text;
}

static bool names_loopback(const char *host) {
    // libcurl has already spelt out short forms such as 127.1.
    struct in_addr address;
    if (inet_pton(AF_INET, host, &address) == 1) {
        return ntohl(address.s_addr) >> 24 == IN_LOOPBACKNET;
    }
    const char *dot = strrchr(host, '.');
    return strcasecmp(dot ? dot + 1 : host, "localhost") == 0 || strcmp(host, "[::1]") == 0;
}

static bool read_url(struct client *client, const char *given, const char *session) {
    bool has_scheme = strstr(given, "://");
    char *text = must_format("%s%s", has_scheme ? "" : "http://", given);
    CURLU *url = must(curl_url());
    bool ok = (strncasecmp(text, "http://", 7) == 0 || strncasecmp(text, "https://", 8) == 0) &&
              !strpbrk(text, "?#") && curl_url_set(url, CURLUPART_URL, text, 0) == CURLUE_OK;
    if (ok) {
        char *host = part_of(url, CURLUPART_HOST);
        char *root = without_last_slashes(part_of(url, CURLUPART_URL));
        client->is_loopback = names_loopback(host);
        client->base =
            must_format("%s/v1/sessions%s%s", root, session ? "/" : "", session ? session : "");
        curl_url_set(url, CURLUPART_PASSWORD, NULL, 0);
        client->shown_url = without_last_slashes(part_of(url, CURLUPART_URL));
        free(root);
        free(host);
    }
    curl_url_cleanup(url);
    free(text);
    return ok || COMPLAIN("The daemon's URL must look like " DEFAULT_URL " or https://host/path. "
                          "Check --url and CMAESD_URL.");
}

static bool check_token(const char *token) {
    for (; token && *token; token++) {
        if (*token <= ' ' || *token > '~') {
            return COMPLAIN("CMAESD_TOKEN can hold printable ASCII only, without spaces.");
        }
    }
    return true;
}

bool client_open(struct client *client, const char *url, const char *session) {
    *client = (struct client){.token = from_environment("CMAESD_TOKEN", NULL)};
    if (!check_token(client->token) ||
        !read_url(client, url ? url : from_environment("CMAESD_URL", DEFAULT_URL), session)) {
        return false;
    }
    curl_global_init(CURL_GLOBAL_DEFAULT);
    client->transfers = must(curl_multi_init());
    return true;
}

void client_close(struct client *client) {
    curl_multi_cleanup(client->transfers);
    curl_global_cleanup();
    free(client->base);
    free(client->shown_url);
}

CURL *client_new_transfer(const struct client *client, const char *route) {
    CURL *transfer = must(curl_easy_init());
    char *url = must_format("%s%s", client->base, route);
    curl_easy_setopt(transfer, CURLOPT_URL, url);
    free(url);
    curl_easy_setopt(transfer, CURLOPT_USERAGENT, "cmaes/" CMAESD_VERSION);
    curl_easy_setopt(transfer, CURLOPT_CONNECTTIMEOUT_MS, (long)CONNECT_TIMEOUT);
    if (client->is_loopback) {
        // A proxy would reach its own loopback, and see the token.
        curl_easy_setopt(transfer, CURLOPT_PROXY, "");
    }
    if (client->token) {
        curl_easy_setopt(transfer, CURLOPT_HTTPAUTH, CURLAUTH_BEARER);
        curl_easy_setopt(transfer, CURLOPT_XOAUTH2_BEARER, client->token);
    }
    const char *authorities = from_environment("CURL_CA_BUNDLE", NULL);
    if (authorities) {
        curl_easy_setopt(transfer, CURLOPT_CAINFO, authorities);
    }
    return transfer;
}
