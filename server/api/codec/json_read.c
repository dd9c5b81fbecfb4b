#include "server/api/codec/json_read.h"

#include "core/base/buffer.h"
#include "core/base/size.h"
#include "server/api/codec/json_mistakes.h"
#include "server/api/codec/number.h"
#include "server/api/request_limits.h"

#include <ctype.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum {
    PARSE_FLAGS = JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL,
    LONGEST_MENDED_WORD = 512,
    MENDED_SIZE = LONGEST_MENDED_WORD + 4,
};

static const char quote_hint[] =
    " It looks as if a Windows shell removed the double quotes: put the JSON in a file and send it "
    "with curl -d @file.json.";

// One pass over the text, which copies it only from the first word that needs mending.
struct scan {
    const char *text;
    size_t size;
    size_t at;
    size_t values;
    size_t depth;
    struct buffer mended;
    size_t copied; // how much of the text `mended` stands for
};

static size_t string_length(const char *start, size_t left) {
    size_t length = 1;
    while (length < left && start[length] != '"') {
        length += start[length] == '\\' ? 2 : 1;
    }
    return length < left ? length + 1 : left;
}

// Only three digits of exponent, or very many digits, can overflow.
static bool may_need_mending(const char *word, size_t length) {
    const char *digits = word + (word[0] == '-');
    if (!isdigit((unsigned char)digits[0])) {
        return !strchr("tf", word[0]) && strncmp(word, "null", 4) != 0;
    }
    return length > 200 || (length > 4 && isdigit((unsigned char)word[length - 3]) &&
                            isdigit((unsigned char)word[length - 2]) &&
                            (memchr(word, 'e', length) || memchr(word, 'E', length)));
}

static bool mend_word(const char *start, size_t length, char mended[MENDED_SIZE]) {
    char word[LONGEST_MENDED_WORD];
    double value;
    if (length >= sizeof word || !may_need_mending(start, length)) {
        return false;
    }
    memcpy(word, start, length);
    word[length] = '\0';
    if (!number_parse(word, &value)) {
        return false;
    }
    if (!isfinite(value)) {
        snprintf(mended, MENDED_SIZE, "\"%s\"", word);
        return true;
    }
    int sign = word[0] == '-';
    snprintf(mended, MENDED_SIZE, "%.*s0%s", sign, word, word + sign);
    return word[sign] == '.';
}

static size_t scan_word(struct scan *scan) {
    const char *start = scan->text + scan->at;
    size_t length = strcspn(start, "{}[],:\" \t\r\n");
    char mended[MENDED_SIZE];
    if (mend_word(start, length, mended)) {
        buffer_append(&scan->mended, scan->text + scan->copied, scan->at - scan->copied);
        buffer_append_text(&scan->mended, mended);
        scan->copied = scan->at + length;
    }
    return length;
}

static void scan_token(struct scan *scan) {
    size_t length = 1;
    switch (scan->text[scan->at]) {
    case '{':
    case '[':
        scan->depth++;
        scan->values++;
        break;
    case '}':
    case ']':
        scan->depth -= scan->depth > 0;
        break;
    case ':': // what came before it was a key
        scan->values -= scan->values > 0;
        break;
    case ',':
    case ' ':
    case '\t':
    case '\r':
    case '\n':
        break;
    case '"':
        scan->values++;
        length = string_length(scan->text + scan->at, scan->size - scan->at);
        break;
    default:
        scan->values++;
        length = scan_word(scan);
    }
    scan->at += length;
}

static bool scan_all(struct scan *scan, struct fault *fault) {
    while (scan->at < scan->size) {
        scan_token(scan);
        if (scan->depth > LIMIT_JSON_DEPTH) {
            return FAIL(fault, FAULT_TOO_LARGE, "body_too_deep",
                        "The JSON is nested deeper than the limit of %d levels.", LIMIT_JSON_DEPTH);
        }
        if (scan->values > LIMIT_JSON_VALUES) {
            return FAIL(fault, FAULT_TOO_LARGE, "too_many_values",
                        "The JSON has more than the limit of 1,000,000 values. Send it in several "
                        "requests.");
        }
    }
    if (scan->copied > 0) {
        buffer_append(&scan->mended, scan->text + scan->copied, scan->size - scan->copied);
    }
    return !scan->mended.failed || FAIL_NO_MEMORY(fault);
}

// Where a position in the mended text lies in the client's own.
static size_t original_position(const char *text, size_t size, size_t mended_position) {
    struct scan scan = {.text = text, .size = size};
    while (scan.at < size && scan.at + scan.mended.size - scan.copied < mended_position) {
        scan_token(&scan);
    }
    size_t added = scan.mended.size - scan.copied;
    buffer_free(&scan.mended);
    return mended_position > added ? mended_position - added : 0;
}

// A shell passes JSON on one line.
static bool has_lost_quotes(const char *text) {
    const char *end = text + strcspn(text, "\n");
    bool has_curly_quotes =
        strstr(text, "\u201c") || strstr(text, "\u201d") || strstr(text, "\u2019");
    return !strchr(text, '"') && !strchr(text, '\'') && strchr(text, ':') &&
           !end[strspn(end, " \t\r\n")] && !has_curly_quotes;
}

static void refuse_at(const char *text, size_t position, const char *cause, struct fault *fault) {
    size_t line = 1;
    size_t column = 0;
    for (size_t i = 0; i < position; i++) {
        line += text[i] == '\n';
        column = text[i] == '\n' ? 0 : column + ((text[i] & 0xc0) != 0x80);
    }
    bool lost_quotes = has_lost_quotes(text);
    fault_describe(fault, FAULT_INVALID, "bad_json", "Bad JSON at line %zu, column %zu: %s.%s",
                   line, column ? column : 1, cause, lost_quotes ? quote_hint : "");
}

static void refuse_parse(const char *text, size_t size, const json_error_t *error,
                         struct fault *fault) {
    enum json_error_code code = json_error_code(error);
    if (code == json_error_out_of_memory || !error->text[0]) {
        (void)FAIL_NO_MEMORY(fault);
        return;
    }
    const char *cause = error->text;
    if (code == json_error_null_character || code == json_error_null_byte_in_key) {
        cause = "text cannot hold \\u0000";
    } else if (code == json_error_invalid_utf8) {
        cause = "the body is not UTF-8. Save it as UTF-8";
    }
    size_t position = original_position(text, size, (size_t)error->position);
    struct json_mistake mistake = json_mistake_find(text);
    if (mistake.cause && mistake.position < position && code != json_error_invalid_utf8) {
        cause = mistake.cause;
        position = mistake.position + 1;
    }
    refuse_at(text, size_min(position, size), cause, fault);
}

json_t *json_read(const char *text, size_t size, struct fault *fault) {
    if (text[strspn(text, " \t\r\n")] == '\'') {
        fault_describe(fault, FAULT_INVALID, "bad_json",
                       "Bad JSON at line 1, column 1: it begins with a single quote.%s",
                       strchr(text, '"') ? " Remove the quotes around the JSON." : quote_hint);
        return NULL;
    }
    // jansson lets one pass after a number.
    if (strlen(text) < size) {
        refuse_at(text, strlen(text) + 1, "a NUL byte", fault);
        return NULL;
    }
    struct scan scan = {.text = text, .size = size};
    json_t *root = NULL;
    if (scan_all(&scan, fault)) {
        json_error_t error;
        root = scan.copied ? json_loadb(scan.mended.data, scan.mended.size, PARSE_FLAGS, &error)
                           : json_loadb(text, size, PARSE_FLAGS, &error);
        if (!root) {
            refuse_parse(text, size, &error, fault);
        }
    }
    buffer_free(&scan.mended);
    return root;
}

json_t *json_read_own(const char *text, size_t size, struct fault *fault) {
    json_error_t error;
    json_t *root = json_loadb(text, size, PARSE_FLAGS, &error);
    if (!root) {
        refuse_parse(text, size, &error, fault);
    }
    return root;
}
