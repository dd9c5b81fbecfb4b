#include "server/web/assets.h"

#include "server/api/job.h"
#include "server/support/embed.h"

#include <string.h>

#define ASSETS(X)                                                                                  \
    X(icon_svg, "icon.svg")                                                                        \
    X(lib_api_js, "lib/api.js")                                                                    \
    X(lib_dialog_js, "lib/dialog.js")                                                              \
    X(lib_dom_js, "lib/dom.js")                                                                    \
    X(lib_form_js, "lib/form.js")                                                                  \
    X(lib_notify_js, "lib/notify.js")                                                              \
    X(lib_numbers_js, "lib/numbers.js")                                                            \
    X(lib_poll_js, "lib/poll.js")                                                                  \
    X(lib_sign_in_js, "lib/sign-in.js")                                                            \
    X(lib_storage_js, "lib/storage.js")                                                            \
    X(main_js, "main.js")                                                                          \
    X(pages_create_js, "pages/create.js")                                                          \
    X(pages_list_js, "pages/list.js")                                                              \
    X(pages_parameter_row_js, "pages/parameter-row.js")                                            \
    X(pages_rule_row_js, "pages/rule-row.js")                                                      \
    X(pages_session_js, "pages/session.js")                                                        \
    X(plots_axes_js, "plots/axes.js")                                                              \
    X(plots_chart_js, "plots/chart.js")                                                            \
    X(plots_panels_js, "plots/panels.js")                                                          \
    X(plots_progress_js, "plots/progress.js")                                                      \
    X(session_bench_js, "session/bench.js")                                                        \
    X(session_card_js, "session/card.js")                                                          \
    X(session_correct_js, "session/correct.js")                                                    \
    X(session_manage_js, "session/manage.js")                                                      \
    X(session_model_js, "session/model.js")                                                        \
    X(session_outcome_js, "session/outcome.js")                                                    \
    X(session_ranking_js, "session/ranking.js")                                                    \
    X(session_record_js, "session/record.js")                                                      \
    X(session_setting_js, "session/setting.js")                                                    \
    X(session_space_js, "session/space.js")                                                        \
    X(session_summary_js, "session/summary.js")                                                    \
    X(session_unasked_js, "session/unasked.js")                                                    \
    X(session_verdict_js, "session/verdict.js")                                                    \
    X(session_warnings_js, "session/warnings.js")                                                  \
    X(session_worksheet_js, "session/worksheet.js")                                                \
    X(styles_base_css, "styles/base.css")                                                          \
    X(styles_forms_css, "styles/forms.css")                                                        \
    X(styles_pages_css, "styles/pages.css")                                                        \
    X(vendor_uplot_license, "vendor/uPlot.LICENSE")                                                \
    X(vendor_uplot_esm_js, "vendor/uPlot.esm.js")                                                  \
    X(vendor_uplot_min_css, "vendor/uPlot.min.css")

#define EMBED(name, path) EMBED_FILE(web_##name, "server/web/" path);
ASSETS(EMBED)
EMBED(index_html, "index.html")

#define ROW(name, path) {path, web_##name},
static const struct {
    const char *path;
    const char *text;
} assets[] = {ASSETS(ROW)};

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

static bool serve(struct context *context, const char *path, const char *text) {
    context->reply->content_type = content_type_of(path);
    reply_add_header(context->reply, "Content-Security-Policy", "%s", policy);
    buffer_append_text(context->out, text);
    return true;
}

bool handle_page(struct context *context) {
    return serve(context, "index.html", web_index_html);
}

bool handle_page_file(struct context *context) {
    const char *file = ((const struct job *)context->task)->match.file;
    for (size_t i = 0; i < sizeof assets / sizeof *assets; i++) {
        if (strcmp(file, assets[i].path) == 0) {
            return serve(context, assets[i].path, assets[i].text);
        }
    }
    return FAIL(context->fault, FAULT_NOT_FOUND, "route_not_found",
                "The web page has no such file. The page itself is at /.");
}
