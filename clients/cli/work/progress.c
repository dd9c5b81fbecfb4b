// The line of progress on a terminal, and the summary at the end.
#include "clients/cli/document.h"
#include "clients/cli/memory.h"
#include "clients/cli/print/console.h"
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
    // Only for the budget, which the line can do without.
    if (work->shows_progress) {
        work->spec.method = "GET";
        work->spec.patience = work->patience;
        request_start(&work->spec, work->client, "");
    }
}

static const char *activity(const struct work *work) {
    return work_is_leaving(work)                       ? ", leaving"
           : work->is_cut_off                          ? ", retrying"
           : work->stop                                ? ", finishing"
           : work_count(work, SLOT_FREE) == work->jobs ? ", waiting"
                                                       : "";
}

static void draw(const struct work *work, int64_t seconds) {
    char budget[32] = "";
    char best[32] = "-";
    if (work->budget) {
        snprintf(budget, sizeof budget, "/%" PRIu64, work->budget);
    }
    if (!isnan(work->best_value)) {
        snprintf(best, sizeof best, "%.6g", work->best_value);
    }
    char *line =
        must_format("%d:%02d:%02d  %" PRIu64 "%s evaluations, best %s | %zu running, "
                    "%" PRIu64 " done, %" PRIu64 " failed%s",
                    (int)(seconds / 3600), (int)(seconds / 60 % 60), (int)(seconds % 60),
                    work->evaluations, budget, best, work_count(work, SLOT_RUNNING),
                    work->told[RESULT_COMPLETED], work->told[RESULT_FAILED], activity(work));
    console_show_progress(line);
    free(line);
}

void progress_advance(struct work *work) {
    if (!work->shows_progress) {
        return;
    }
    work_wake_by(work, request_resume(&work->spec));
    if (work->spec.phase == REQUEST_DONE) {
        work->budget = document_count(json_object_get(work->spec.reply, "stop"), "max_evaluations");
        request_end(&work->spec);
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
    request_end(&work->spec);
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
