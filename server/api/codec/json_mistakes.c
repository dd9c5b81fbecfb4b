#include "server/api/codec/json_mistakes.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>

#define BLANKS " \t\r\n"
#define COMMENT "JSON has no comments. Remove this one"
#define FENCE "this is a Markdown fence. Send only the JSON between the fences"
#define CURLY "this is a curly quote, as word processors write them. Use straight double quotes"
#define YAML "this looks like YAML. Write it as JSON, such as {\"dimension\": 2}"

static const struct {
    const char *start;
    const char *cause;
} habits[] = {
    {"//", COMMENT},
    {"/*", COMMENT},
    {"#", COMMENT},
    {"```", FENCE},
    {"~~~", FENCE},
    {"\u201c", CURLY},
    {"\u201d", CURLY},
    {"\u201e", CURLY},
    {"\u2018", CURLY},
    {"\u2019", CURLY},
    {"\u00a0", "this is a no-break space, as web pages have them. Use a plain space"},
    {"\u2212", "this is a typographic minus. Use a hyphen, as in -1"},
    {"\u2013", "this is a dash. Use a hyphen, as in -1"},
    {"'", "JSON takes double quotes, not single quotes. In Python, write it with json.dumps"},
    {"True", "JSON writes Python's True as true"},
    {"False", "JSON writes Python's False as false"},
    {"None", "JSON writes Python's None as null"},
    {"(", "JSON has no tuples. Write a list in square brackets"},
};

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static const char *habit_at(const char *text) {
    for (size_t i = 0; i < sizeof habits / sizeof *habits; i++) {
        if (starts_with(text, habits[i].start)) {
            return habits[i].cause;
        }
    }
    return NULL;
}

static size_t word_length(const char *text) {
    size_t length = 0;
    while (isalnum((unsigned char)text[length]) || text[length] == '_') {
        length++;
    }
    return length;
}

static bool is_name_before(const char *text, char sign) {
    const char *end = text + word_length(text);
    return isalpha((unsigned char)*text) && end[strspn(end, " \t")] == sign;
}

static const char *cause_at(const char *text) {
    if (*text == ',') {
        char next = text[1 + strspn(text + 1, BLANKS)];
        return next == '}' || next == ']' ? "JSON allows no trailing comma. Remove it" : NULL;
    }
    return is_name_before(text, ':') ? "a field's name needs double quotes" : habit_at(text);
}

// Past the string that begins here, which ends with its line at the latest.
static const char *skip_string(const char *at) {
    for (at++; *at && *at != '"' && *at != '\n'; at++) {
        at += at[0] == '\\' && at[1];
    }
    return at + (*at == '"');
}

struct json_mistake json_mistake_find(const char *text) {
    for (const char *at = text; *at;) {
        const char *cause = cause_at(at);
        if (cause) {
            return (struct json_mistake){cause, (size_t)(at - text)};
        }
        size_t word = word_length(at);
        at = *at == '"' ? skip_string(at) : at + word + (word == 0);
    }
    return (struct json_mistake){0};
}

struct json_mistake json_mistake_at_start(const char *text) {
    const char *first = text + strspn(text, BLANKS);
    // YAML and TOML have such comments by right.
    const char *at = first;
    while (*at == '#') {
        at += strcspn(at, "\n");
        at += strspn(at, BLANKS);
    }
    const char *fence = strstr(text, "```");
    if (fence) {
        return (struct json_mistake){FENCE, (size_t)(fence - text)};
    }
    if (starts_with(at, "---") || starts_with(at, "- ") || is_name_before(at, ':')) {
        return (struct json_mistake){YAML, (size_t)(at - text)};
    }
    if (is_name_before(at, '=')) {
        return (struct json_mistake){
            "this is name=value. Write it as JSON, such as {\"dimension\": 2}",
            (size_t)(at - text)};
    }
    return (struct json_mistake){habit_at(first), (size_t)(first - text)};
}

size_t json_mistake_line(const char *text, size_t position) {
    size_t line = 1;
    for (size_t i = 0; i < position; i++) {
        line += text[i] == '\n';
    }
    return line;
}
