#include "server/access/tokens.h"

#include "server/api/codec/encoding.h"
#include "server/api/codec/names.h"
#include "server/support/entropy.h"
#include "server/support/file.h"
#include "server/support/log.h"

#include <gnutls/crypto.h>
#include <gnutls/gnutls.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DIGEST_SIZE = 32, SHORTEST_SAFE_TOKEN = 16, MOST_LINES = 10000 };

struct line {
    unsigned char digest[DIGEST_SIZE];
    struct grant_rule rule;
};

struct tokens {
    size_t count;
    struct line lines[];
};

#define REFUSE(what)                                                                               \
    FAIL(fault, FAULT_INVALID, "bad_token_file", "%s, line %zu: " what, path, number)

static bool digest_of(const char *token, unsigned char digest[DIGEST_SIZE]) {
    return gnutls_hash_fast(GNUTLS_DIG_SHA256, token, strlen(token), digest) == 0;
}

static bool is_printable_ascii(const char *text) {
    while (*text > ' ' && *text < 0x7f) {
        text++;
    }
    return !*text;
}

bool token_glob_is_valid(const char *glob) {
    return glob[0] && glob[0] != '#' && strlen(glob) < GRANT_GLOB_SIZE && is_printable_ascii(glob);
}

static bool add_line(struct tokens *tokens, char *text, const char *path, size_t number,
                     struct fault *fault) {
    const char *words[4] = {0};
    char *rest = NULL;
    for (size_t i = 0; i < 4; i++) {
        words[i] = strtok_r(i ? NULL : text, " \t\r", &rest);
        if (!words[i] || words[i][0] == '#') {
            words[i] = NULL;
            break;
        }
    }
    if (!words[0]) {
        return true;
    }
    int role = names_find(role_names, words[0]);
    if (role < 0 || !words[1] || words[3]) {
        return REFUSE(
            "it must be ROLE TOKEN [NAME-GLOB], with viewer, worker or admin for the role.");
    }
    const char *glob = words[2] ? words[2] : "*";
    if (!is_printable_ascii(words[1]) || !token_glob_is_valid(glob)) {
        return REFUSE(
            "the token and the glob must be printable ASCII, the glob of at most 128 characters.");
    }
    struct line *line = &tokens->lines[tokens->count];
    line->rule.role = (enum role)(role + 1);
    snprintf(line->rule.glob, sizeof line->rule.glob, "%s", glob);
    if (tokens_find(tokens, words[1]).count == GRANT_MAX_RULES) {
        return REFUSE("a token may stand on at most 8 lines.");
    }
    if (strlen(words[1]) < SHORTEST_SAFE_TOKEN) {
        LOG_WARNING("%s, line %zu: the token is short enough to guess. Make one with --new-token.",
                    path, number);
    }
    tokens->count++;
    return digest_of(words[1], line->digest) || FAIL_NO_MEMORY(fault);
}

struct tokens *tokens_parse(struct buffer *text, const char *path, struct fault *fault) {
    if (!encoding_to_utf8(text, fault)) {
        return NULL;
    }
    size_t lines = 1;
    for (size_t i = 0; i < text->size; i++) {
        lines += text->data[i] == '\n';
    }
    if (lines > MOST_LINES || strlen(text->data) < text->size) {
        fault_describe(fault, FAULT_INVALID, "bad_token_file",
                       "%s is not text of at most %d lines.", path, MOST_LINES);
        return NULL;
    }
    struct tokens *tokens = calloc(1, sizeof *tokens + lines * sizeof *tokens->lines);
    bool ok = tokens || FAIL_NO_MEMORY(fault);
    char *rest = text->data;
    for (size_t number = 1; ok && rest; number++) {
        ok = add_line(tokens, strsep(&rest, "\n"), path, number, fault);
    }
    if (!ok) {
        free(tokens);
        return NULL;
    }
    return tokens;
}

struct tokens *tokens_load(const char *path, struct fault *fault) {
    struct buffer text = {0};
    struct tokens *tokens = file_read(path, &text, fault) ? tokens_parse(&text, path, fault) : NULL;
    file_wipe(&text);
    return tokens;
}

void tokens_free(struct tokens *tokens) {
    free(tokens);
}

size_t tokens_count(const struct tokens *tokens) {
    return tokens->count;
}

struct grant tokens_find(const struct tokens *tokens, const char *token) {
    struct grant grant = {0};
    unsigned char digest[DIGEST_SIZE];
    for (size_t i = digest_of(token, digest) ? 0 : tokens->count; i < tokens->count; i++) {
        if (gnutls_memcmp(digest, tokens->lines[i].digest, DIGEST_SIZE) == 0 &&
            grant.count < GRANT_MAX_RULES) {
            grant.rules[grant.count++] = tokens->lines[i].rule;
        }
    }
    return grant;
}

void token_make(char text[TOKEN_TEXT_SIZE]) {
    for (size_t at = 0; at + 1 < TOKEN_TEXT_SIZE; at += 16) {
        snprintf(text + at, TOKEN_TEXT_SIZE - at, "%016" PRIx64, entropy_draw());
    }
}
