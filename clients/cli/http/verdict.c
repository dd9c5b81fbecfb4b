#include "clients/cli/http/verdict.h"

#include "clients/cli/document.h"
#include "clients/cli/memory.h"

static enum exit_status outcome_of_error(CURLcode result) {
    switch (result) {
    case CURLE_PEER_FAILED_VERIFICATION:
    case CURLE_SSL_CACERT_BADFILE:
    case CURLE_UNSUPPORTED_PROTOCOL: // also a server that speaks no HTTP
    case CURLE_URL_MALFORMAT:
    case CURLE_WRITE_ERROR:
        return EXIT_FAILED;
    default:
        return EXIT_UNAVAILABLE;
    }
}

static enum exit_status outcome_of_reply(long status, const json_t *reply) {
    switch (status) {
    case 200:
    case 201:
        return reply ? EXIT_OK : EXIT_FAILED;
    case 204:
        return EXIT_OK;
    case 400:
    case 413:
        return EXIT_USAGE;
    case 401:
    case 403:
        return EXIT_DENIED;
    case 404:
        return EXIT_NOT_FOUND;
    case 409:
        // We are still here, so it was a gateway that closed its side of a long poll.
        return document_is(reply, "code", "connection_closed") ? EXIT_UNAVAILABLE : EXIT_CONFLICT;
    case 408:
    case 429:
    case 502:
    case 503:
    case 504:
    case 507:
        return EXIT_UNAVAILABLE;
    default:
        return EXIT_FAILED;
    }
}

static void read_reply(struct request *request) {
    curl_easy_getinfo(request->transfer, CURLINFO_RESPONSE_CODE, &request->status);
    json_t *reply = document_parse(must_text(&request->received), request->received.size);
    request->reply = json_is_object(reply) ? json_incref(reply) : NULL;
    json_decref(reply);
    request->outcome = request->gets_file && request->status == 200
                           ? EXIT_OK
                           : outcome_of_reply(request->status, request->reply);

    const char *detail = document_text(request->reply, "detail");
    if (*detail) {
        snprintf(request->trouble, sizeof request->trouble, "%s%s", detail,
                 request->status == 401 ? " Check CMAESD_TOKEN." : "");
        return;
    }
    snprintf(request->trouble, sizeof request->trouble,
             "%s answered with HTTP status %ld, and not as cmaesd does.%s",
             request->client->shown_url, request->status,
             request->outcome == EXIT_UNAVAILABLE ? ""
             : request->outcome == EXIT_DENIED    ? " Check CMAESD_TOKEN."
                                                  : " Check the URL.");
}

void verdict_reach(struct request *request, CURLcode result) {
    json_decref(request->reply);
    request->reply = NULL;
    request->status = 0;
    if (result == CURLE_OK) {
        read_reply(request);
        return;
    }
    request->outcome = outcome_of_error(result);
    snprintf(request->trouble, sizeof request->trouble, "No answer from %s: %s.",
             request->client->shown_url,
             request->curl_error[0] ? request->curl_error : curl_easy_strerror(result));
}
