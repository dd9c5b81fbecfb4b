#include "server/web/assets.h"

#include "server/api/job.h"

#include <string.h>

// web.mk lists the page's files. The linter compiles this file without it.
#ifndef WEB_FILES
#define WEB_FILES "index.html"
#endif

// Each file's path and then its text, as strings in a row. An empty path ends the row.
__asm__(".pushsection .rodata\n"
        "web_files:\n"
        ".irp path," WEB_FILES "\n"
        ".asciz \"\\path\"\n"
        ".incbin \"server/web/\\path\"\n"
        ".byte 0\n"
        ".endr\n"
        ".byte 0\n"
        ".popsection\n");
extern const char web_files[] __attribute__((visibility("hidden")));

// Trusted Types make the browser refuse any string that a script would turn into markup.
static const char policy[] =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'";
_Static_assert(sizeof policy <= REPLY_HEADER_SIZE, "the policy would be cut short");

static const char *content_type_of(const char *path) {
    static const char *const types[][2] = {
        {".html", "text/html; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".svg", "image/svg+xml"},
    };
    for (size_t i = 0; i < sizeof types / sizeof *types; i++) {
        if (strcmp(strrchr(path, '.'), types[i][0]) == 0) {
            return types[i][1];
        }
    }
    return "text/plain; charset=utf-8";
}

static const char *text_of(const char *wanted) {
    for (const char *path = web_files; *path;) {
        const char *text = path + strlen(path) + 1;
        if (strcmp(path, wanted) == 0) {
            return text;
        }
        path = text + strlen(text) + 1;
    }
    return NULL;
}

static bool serve(struct context *context, const char *path, const char *text) {
    context->reply->content_type = content_type_of(path);
    reply_add_header(context->reply, "Content-Security-Policy", "%s", policy);
    buffer_append_text(context->out, text);
    return true;
}

bool handle_page(struct context *context) {
    return serve(context, "index.html", text_of("index.html"));
}

bool handle_page_file(struct context *context) {
    const char *file = ((const struct job *)context->task)->match.file;
    // The page's links are relative, so it works only at the top.
    const char *text = strcmp(file, "index.html") == 0 ? NULL : text_of(file);
    return text ? serve(context, file, text)
                : FAIL(context->fault, FAULT_NOT_FOUND, "route_not_found",
                       "The web page has no such file. The page itself is at /.");
}
