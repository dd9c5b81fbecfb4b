// Idempotency keys: a POST that is repeated acts once, and gets the same reply.
#include "server/api/codec/multipart.h"
#include "server/api/job.h"

#include <string.h>
#include <xxhash.h>

bool job_read_key(struct job *job, struct fault *fault) {
    const struct request *request = &job->call->request;
    const char *key = request->idempotency_key;
    if (!key || strcmp(request->method, "POST") != 0) {
        return true;
    }
    if (!key[0] || strlen(key) > LIMIT_LABEL) {
        return FAIL(fault, FAULT_INVALID, "invalid_key",
                    "An Idempotency-Key has 1 to %d characters. A random UUID will do.",
                    LIMIT_LABEL);
    }
    job->task.key = key;
    return true;
}

// Taken before the body is decoded in place, and in the session's task: the body may be large.
// A multipart form's boundary can be left out, since curl and browsers draw a new one each time.
static uint64_t fingerprint_of(const struct job *job, bool with_boundary) {
    const struct request *request = &job->call->request;
    const char *pattern = job->match.route->pattern;
    uint64_t hash = XXH3_64bits(pattern, strlen(pattern));
    hash = XXH3_64bits_withSeed(request->query, strlen(request->query), hash);
    size_t length = 0;
    const char *boundary =
        with_boundary ? NULL : multipart_boundary(request->content_type, &length);
    const char *rest = request->body.data;
    size_t size = request->body.size;
    for (const char *next; boundary && size > 0 && (next = memmem(rest, size, boundary, length));) {
        hash = XXH3_64bits_withSeed(rest, (size_t)(next - rest), hash);
        size -= (size_t)(next - rest) + length;
        rest = next + length;
    }
    return XXH3_64bits_withSeed(rest, size, hash);
}

struct lookup {
    struct job *job;
    bool *found;
};

// A receipt is whether the reply had Retry-After, and then its body. An empty one only reserves
// its key.
static bool repeat_reply(void *context, const struct receipt_record *record, struct fault *fault) {
    const struct lookup *lookup = context;
    // Release 0.1.0 took the boundary in, and its receipts outlast an upgrade.
    if (record->fingerprint != lookup->job->fingerprint &&
        record->fingerprint != fingerprint_of(lookup->job, true)) {
        return FAIL(fault, FAULT_CONFLICT, "key_conflict",
                    "This Idempotency-Key was used for a different request. Give each new request "
                    "a new key, and repeat a request with exactly the same body.");
    }
    if (record->reply.size == 0) {
        return true;
    }
    struct reply *reply = &lookup->job->call->reply;
    struct unpacker kept = record->reply;
    reply->retry_later = unpack_bool(&kept);
    reply->body.size = 0;
    buffer_append(&reply->body, kept.data, kept.size);
    *lookup->found = true;
    return true;
}

bool job_find_receipt(struct job *job, struct entry *entry, bool *found, struct fault *fault) {
    *found = false;
    if (!job->task.key) {
        return true;
    }
    if (!job->ask.resume) {
        job->fingerprint = fingerprint_of(job, false);
    }
    return entry_read_receipt(entry, &job->task, repeat_reply, &(struct lookup){job, found}, fault);
}

void job_reserve_key(struct job *job, struct entry *entry) {
    if (job->task.key) {
        entry_add_receipt(entry, &job->task, job->fingerprint, &(struct buffer){0});
    }
}

bool job_add_receipt(struct job *job, struct entry *entry, struct fault *fault) {
    if (!job->task.key || entry_is_dry_run(entry)) {
        return true;
    }
    const struct reply *reply = &job->call->reply;
    struct buffer kept = {0};
    pack_uint(&kept, reply->retry_later);
    buffer_append(&kept, reply->body.data, reply->body.size);
    bool ok = !(kept.failed || reply->body.failed) || FAIL_NO_MEMORY(fault);
    if (ok) {
        entry_add_receipt(entry, &job->task, job->fingerprint, &kept);
    }
    buffer_free(&kept);
    return ok;
}
