#include "clients/cli/work/pattern.h"

#include "clients/cli/memory.h"
#include "clients/cli/print/console.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// What people know from Perl and Python, and regcomp would silently take for a letter. NULL if the
// escape is regcomp's own.
static const char *spell_escape(char letter, bool in_brackets) {
    switch (letter) {
    case 'd':
        return in_brackets ? "0-9" : "[0-9]";
    case 'D':
        return in_brackets ? NULL : "[^0-9]";
    case 's':
        return in_brackets ? "[:space:]" : NULL;
    case 'w':
        return in_brackets ? "[:alnum:]_" : NULL;
    case '-':
        return in_brackets ? "[.-.]" : NULL;
    case ']':
        return in_brackets ? "[.].]" : NULL;
    case 't':
        return "\t";
    case 'n':
        return "\n";
    default:
        return NULL;
    }
}

// How many bytes belong together here: an escape, a class such as [:digit:], or the opening of
// brackets, in which a first "]" is a member.
static size_t token_length(const char *at, bool in_brackets) {
    if (at[0] == '\\' && at[1]) {
        return 2;
    }
    if (at[0] != '[') {
        return 1;
    }
    if (in_brackets) {
        const char *end = at[1] == ':' ? strstr(at, ":]") : NULL;
        return end ? (size_t)(end - at) + 2 : 1;
    }
    size_t length = at[1] == '^' ? 2 : 1;
    return length + (at[length] == ']');
}

// False for a lazy repeat, which regcomp would take for a greedy one, and for "(?".
static bool translate(const char *at, struct buffer *out) {
    for (bool in_brackets = false; *at;) {
        if (!in_brackets && strchr("*+?}(", *at) && at[1] == '?') {
            return false;
        }
        size_t length = token_length(at, in_brackets);
        const char *spelled = *at == '\\' ? spell_escape(at[1], in_brackets) : NULL;
        if (spelled) {
            buffer_append_text(out, spelled);
        } else {
            buffer_append(out, at, length);
        }
        in_brackets = in_brackets ? *at != ']' : *at == '[';
        at += length;
    }
    return true;
}

bool pattern_compile(struct pattern *pattern, const char *text) {
    struct buffer posix = {0};
    char flaw[128] = "";
    pattern->text = text;
    if (translate(text, &posix)) {
        int error = regcomp(&pattern->compiled, must_text(&posix), REG_EXTENDED | REG_NEWLINE);
        if (error) {
            regerror(error, &pattern->compiled, flaw, sizeof flaw);
        } else if (pattern->compiled.re_nsub == 0) {
            regfree(&pattern->compiled);
            snprintf(flaw, sizeof flaw, "Put the number in parentheses, as in drag = (\\S+)");
        }
    } else {
        snprintf(flaw, sizeof flaw, "As in grep -E, there is no lazy *? or +?, and no (?...)");
    }
    buffer_free(&posix);
    return !*flaw || COMPLAIN("Cannot use the pattern \"%s\". %s.", text, flaw);
}

void pattern_prepare_text(struct buffer *text) {
    char *bytes = must_text(text);
    size_t size = 0;
    for (size_t i = 0; i < text->size; i++) {
        if (bytes[i] != '\r' || bytes[i + 1] != '\n') {
            bytes[size++] = (char)(bytes[i] == '\r' ? '\n' : bytes[i] ? bytes[i] : ' ');
        }
    }
    text->size = size;
}

char *pattern_find(const struct pattern *pattern, struct buffer *text) {
    const char *bytes = must_text(text);
    regoff_t end = (regoff_t)text->size;
    regmatch_t last = {.rm_so = -1};
    for (regoff_t from = 0; from <= end;) {
        regmatch_t found[2] = {{.rm_so = from, .rm_eo = end}};
        if (regexec(&pattern->compiled, bytes, 2, found, REG_STARTEND) != 0) {
            break;
        }
        bool is_empty = found[0].rm_so == found[0].rm_eo;
        last = is_empty ? last : found[1];
        from = found[0].rm_eo + is_empty;
    }
    return last.rm_so < 0 ? NULL
                          : must(strndup(bytes + last.rm_so, (size_t)(last.rm_eo - last.rm_so)));
}
