// The line of progress on a terminal, and the summary at the end.
#include "clients/cli/document.h"
#include "clients/cli/memory.h"
#include "clients/cli/print/console.h"
#include "clients/cli/print/objective.h"
#include "clients/cli/print/text.h"
#include "clients/cli/work/state.h"
#include "server/api/codec/emit.h"
#include "server/support/clock.h"

#include <inttypes.h>
#include <math.h>

enum { REDRAW_GAP = 200 };

void progress_start(struct work *work) {
    work->started_at = clock_steady();
    work->best_value = NAN;
    work->shows_progress = console_is_terminal();
    // Only for the budget and the objective, which the line can do without.
    if (work->shows_progress) {
        work->spec_request.method = "GET";
        work->spec_request.patience = work->patience;
        request_start(&work->spec_request, work->client, "");
    }
}

static const char *activity(const struct work *work) {
    return work_is_leaving(work)                       ? ", leaving"
           : work->is_cut_off                          ? ", retrying"
           : work->stop                                ? ", finishing"
           : work_count(work, SLOT_FREE) == work->jobs ? ", waiting"
                                                       : "";
}

// "0.25", or with a named objective "pH 7.39 (target 7.4)". The caller frees it.
static char *describe_best(const struct work *work) {
    if (isnan(work->best_value)) {
        return must_format("-");
    }
    const char *name = document_text(objective_of(work->spec), "name");
    double target = document_number(objective_of(work->spec), "target");
    char number[32];
    char aim[48] = "";
    snprintf(number, sizeof number, "%.6g", work->best_value);
    if (!isnan(target)) {
        snprintf(aim, sizeof aim, " (target %.6g)", target);
    }
    char *amount = objective_with_unit(work->spec, number);
    char *text = must_format("%s%s%s%s", name, *name ? " " : "", amount, aim);
    free(amount);
    return text;
}

static void draw(const struct work *work, int64_t seconds) {
    char budget[32] = "";
    uint64_t most = document_count(json_object_get(work->spec, "stop"), "max_evaluations");
    if (most) {
        snprintf(budget, sizeof budget, "/%" PRIu64, most);
    }
    char *best = describe_best(work);
    char *line =
        must_format("%d:%02d:%02d  %" PRIu64 "%s evaluations, best %s | %zu running, "
                    "%" PRIu64 " done, %" PRIu64 " failed%s",
                    (int)(seconds / 3600), (int)(seconds / 60 % 60), (int)(seconds % 60),
                    work->evaluations, budget, best, work_count(work, SLOT_RUNNING),
                    work->told[RESULT_COMPLETED], work->told[RESULT_FAILED], activity(work));
    console_show_progress(line);
    free(line);
    free(best);
}

void progress_advance(struct work *work) {
    if (!work->shows_progress) {
        return;
    }
    work_wake_by(work, request_resume(&work->spec_request));
    if (work->spec_request.phase == REQUEST_DONE) {
        work->spec = json_incref(work->spec_request.reply);
        request_end(&work->spec_request);
    }
    int64_t now = clock_steady();
    if (now >= work->next_progress) {
        draw(work, (now - work->started_at) / 1000);
        work->next_progress = now + REDRAW_GAP;
    }
    work_wake_by(work, work->next_progress);
}

static void write_json(struct buffer *out, const struct work *work, json_t *reasons) {
    emit_object(out, NULL);
    emit_text(out, "worker", work->label);
    for (size_t i = 0; i < RESULT_STATUS_COUNT; i++) {
        emit_count(out, result_status_names[i], work->told[i]);
    }
    emit_number(out, "best_value", work->best_value);
    emit_list(out, "stop_reasons");
    for (size_t i = 0; i < json_array_size(reasons); i++) {
        document_emit(out, NULL, json_array_get(reasons, i));
    }
    emit_end_list(out);
    emit_end_object(out);
}

static void write_sentences(struct buffer *out, const struct work *work, const json_t *reasons) {
    for (size_t i = 0; i < json_array_size(reasons); i++) {
        buffer_append_text(out, i == 0 ? "The session has stopped. " : "");
        text_append_visible(out, document_text(json_array_get(reasons, i), "detail"), SIZE_MAX);
        buffer_append_byte(out, '\n');
    }
    char *counts = must_format(
        "This worker's trials: %" PRIu64 " completed, %" PRIu64 " failed, %" PRIu64 " skipped.",
        work->told[RESULT_COMPLETED], work->told[RESULT_FAILED], work->told[RESULT_SKIPPED]);
    buffer_append_text(out, counts);
    free(counts);
}

void progress_finish(struct work *work, bool as_json) {
    request_end(&work->spec_request);
    json_decref(work->spec);
    console_clear_progress();
    struct buffer out = {0};
    json_t *reasons = json_object_get(work->stop, "stop_reasons");
    if (as_json) {
        write_json(&out, work, reasons);
        puts(must_text(&out));
    } else if (work->uid) {
        write_sentences(&out, work, reasons);
        puts(must_text(&out));
    }
    buffer_free(&out);
}
