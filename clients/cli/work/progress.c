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

enum { REDRAW_GAP = 200, STATUS_GAP = 2000, STATUS_TIMEOUT = 5000 };

void progress_start(struct work *work) {
    work->started_at = clock_steady();
    work->best_value = NAN;
    work->shows_progress = console_is_terminal();
}

// It is tried once: the line and the summary can do without it.
static void request_status(struct work *work) {
    work->status_request.method = "GET";
    work->status_request.timeout = STATUS_TIMEOUT;
    work->status_evaluations = work->evaluations;
    request_start(&work->status_request, work->client, "/status");
}

static void take_status(struct work *work) {
    struct request *request = &work->status_request;
    if (request->outcome == EXIT_OK && document_is(request->reply, "uid", work->uid)) {
        json_decref(work->status);
        work->status = json_incref(request->reply);
    }
    request_end(request);
    work->next_status = clock_steady() + STATUS_GAP;
}

static void follow_status(struct work *work) {
    enum request_phase phase = work->status_request.phase;
    if (phase == REQUEST_IDLE && work->evaluations != work->status_evaluations &&
        clock_steady() >= work->next_status) {
        request_status(work);
    } else if (phase != REQUEST_IDLE && phase != REQUEST_SENT) {
        take_status(work);
    }
}

// A worker that has to leave does not wait for it.
static void read_last_status(struct work *work) {
    request_end(&work->status_request);
    json_decref(work->status);
    work->status = NULL;
    if (objectives_are_several(work->spec) && work->uid && !work_is_leaving(work)) {
        request_status(work);
        while (work->status_request.phase == REQUEST_SENT) {
            request_wait(work->client, NULL, 0, NEVER);
        }
        take_status(work);
    }
}

// "yield 81 %, cost 3.2", or NULL while there is none. The caller frees it.
static char *describe_compromise(const struct work *work) {
    json_t *readings = json_object_get(json_object_get(work->status, "best"), "objectives");
    return readings ? objectives_describe(work->spec, readings) : NULL;
}

static uint64_t front_count(const struct work *work) {
    return document_count(json_object_get(work->status, "front"), "count");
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
    char *compromise = describe_compromise(work);
    if (compromise) {
        char *text = must_format("%s (front %" PRIu64 ")", compromise, front_count(work));
        free(compromise);
        return text;
    }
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
    if (objectives_are_several(work->spec)) {
        follow_status(work);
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
    if (objectives_are_several(work->spec)) {
        document_emit(out, "best", json_object_get(work->status, "best"));
        document_emit(out, "front", json_object_get(work->status, "front"));
    }
    emit_list(out, "stop_reasons");
    for (size_t i = 0; i < json_array_size(reasons); i++) {
        document_emit(out, NULL, json_array_get(reasons, i));
    }
    emit_end_list(out);
    emit_end_object(out);
}

static void append_front(struct buffer *out, const struct work *work) {
    char *compromise = describe_compromise(work);
    if (!compromise) {
        buffer_append_text(out, work->status ? "The front is empty.\n" : "");
        return;
    }
    uint64_t count = front_count(work);
    char *text = must_format(
        "The front has %" PRIu64 " trial%s. The best compromise is trial %" PRIu64 ": %s.", count,
        count == 1 ? "" : "s", document_count(json_object_get(work->status, "best"), "id"),
        compromise);
    text_append_visible(out, text, SIZE_MAX);
    buffer_append_byte(out, '\n');
    free(text);
    free(compromise);
}

static void write_sentences(struct buffer *out, const struct work *work, const json_t *reasons) {
    for (size_t i = 0; i < json_array_size(reasons); i++) {
        buffer_append_text(out, i == 0 ? "The session has stopped. " : "");
        text_append_visible(out, document_text(json_array_get(reasons, i), "detail"), SIZE_MAX);
        buffer_append_byte(out, '\n');
    }
    append_front(out, work);
    char *counts = must_format(
        "This worker's trials: %" PRIu64 " completed, %" PRIu64 " failed, %" PRIu64 " skipped.",
        work->told[RESULT_COMPLETED], work->told[RESULT_FAILED], work->told[RESULT_SKIPPED]);
    buffer_append_text(out, counts);
    free(counts);
}

void progress_finish(struct work *work, bool as_json) {
    read_last_status(work);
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
    json_decref(work->status);
}
