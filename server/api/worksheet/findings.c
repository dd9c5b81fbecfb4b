#include "server/api/worksheet/findings.h"

#include "server/api/codec/emit.h"
#include "server/api/request_limits.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static bool has_room(struct findings *findings, const char *code) {
    size_t i = 0;
    while (i + 1 < MOST_FINDING_CODES && findings->tallies[i].code &&
           strcmp(findings->tallies[i].code, code) != 0) {
        i++;
    }
    findings->tallies[i].code = code;
    return findings->tallies[i].count++ < MOST_FINDINGS_OF_A_CODE;
}

static const char *unless_long(const char *text) {
    return text && strnlen(text, LIMIT_NOTE) < LIMIT_NOTE ? text : NULL;
}

static void write_finding(struct buffer *out, const struct finding *finding, const char *detail) {
    emit_object(out, NULL);
    emit_text(out, "code", finding->code);
    if (finding->row) {
        emit_count(out, "row", finding->row);
    } else {
        emit_null(out, "row");
    }
    emit_text(out, "column", unless_long(finding->column));
    emit_text(out, "detail", detail);
    if (unless_long(finding->text)) {
        emit_text(out, "text", finding->text);
    }
    if (finding->id) {
        emit_count(out, "id", finding->id);
    }
    if (finding->correction) {
        emit_json(out, "correction", finding->correction);
    }
    emit_end_object(out);
}

void findings_add(struct findings *findings, struct finding finding, const char *format, ...) {
    findings->count++;
    if (!has_room(findings, finding.code)) {
        findings->left_out++;
        return;
    }
    char detail[sizeof((struct fault *)NULL)->detail];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    write_finding(&findings->json, &finding, detail);
}

void findings_move(struct findings *to, struct findings *from) {
    if (from->json.size > 0) {
        buffer_append_text(&to->json, to->json.size > 0 ? ", " : "");
        buffer_append(&to->json, from->json.data, from->json.size);
    }
    to->json.failed |= from->json.failed;
    to->count += from->count;
    to->left_out += from->left_out;
    findings_free(from);
}

void findings_write(struct buffer *out, const char *key, const char *more_key,
                    const struct findings *findings) {
    emit_list(out, key);
    if (findings->json.size > 0) {
        buffer_append(out, findings->json.data, findings->json.size);
    }
    out->failed |= findings->json.failed;
    emit_end_list(out);
    if (findings->left_out > 0) {
        emit_count(out, more_key, findings->left_out);
    }
}

void findings_free(struct findings *findings) {
    buffer_free(&findings->json);
    *findings = (struct findings){0};
}
