// From a running program to an acknowledged result. Each result is a request of its own, since a
// batch is refused whole.
#include "clients/cli/constraints.h"
#include "clients/cli/document.h"
#include "clients/cli/memory.h"
#include "clients/cli/print/console.h"
#include "clients/cli/readings.h"
#include "clients/cli/work/state.h"
#include "server/api/codec/emit.h"

#include <inttypes.h>
#include <string.h>

enum { MOST_TELLS_AT_ONCE = 8 };

void tells_queue(struct slot *slot, struct result result) {
    slot->phase = SLOT_TELLING;
    slot->result = result;
    if (result.note) {
        const char *last_break = strrchr(result.note, '\n');
        console_say("Trial %" PRIu64 " failed. %.*s%s%.200s", slot->id,
                    (int)strcspn(result.note, "\n"), result.note,
                    last_break ? " Its last error: " : "", last_break ? last_break + 1 : "");
    }
}

static void take_result(const struct work *work, struct slot *slot) {
    tells_queue(slot, result_of(&slot->program, work->spec));
    program_free(&slot->program, slot->result.status == RESULT_FAILED);
}

static void send_tell(struct work *work, struct slot *slot) {
    struct buffer *body = &slot->tell.body;
    request_draw_key(&slot->tell);
    emit_object(body, NULL);
    emit_count(body, "id", slot->id);
    if (slot->result.objectives) {
        document_emit(body, "objectives", slot->result.objectives);
    } else if (slot->result.status == RESULT_COMPLETED) {
        emit_number(body, "value", slot->result.value);
    } else {
        emit_text(body, "status", result_status_names[slot->result.status]);
    }
    if (slot->result.constraints) {
        document_emit(body, "constraints", slot->result.constraints);
    }
    if (json_object_size(slot->result.metrics) > 0) {
        document_emit(body, "metrics", slot->result.metrics);
    }
    if (slot->result.note) {
        emit_text(body, "note", slot->result.note);
    }
    work_post(work, &slot->tell, "/tell");
}

static void free_slot(struct slot *slot) {
    request_end(&slot->tell);
    result_free(&slot->result);
    slot->phase = SLOT_FREE;
}

// An evaluation may have cost hours, so it is left in the log, in a form that can be sent later.
static void say_untold(const struct work *work, const struct slot *slot) {
    if (slot->result.status == RESULT_SKIPPED) {
        return;
    }
    struct buffer words = {0};
    if (slot->result.objectives) {
        readings_append_arguments(&words, slot->result.objectives);
    } else if (slot->result.status == RESULT_COMPLETED) {
        emit_number(&words, NULL, slot->result.value);
    } else {
        buffer_append_text(&words, "failed");
    }
    if (slot->result.constraints) {
        buffer_append_text(&words, " --constraints=");
        constraints_append_argument(&words, slot->result.constraints);
    }
    console_say("Not acknowledged: cmaes tell %s %" PRIu64 " %s --uid %s", work->name, slot->id,
                must_text(&words), work->uid);
    buffer_free(&words);
}

static void note_acknowledged(struct work *work, const struct slot *slot) {
    const json_t *reply = slot->tell.reply;
    const json_t *best = json_object_get(reply, "best_value");
    uint64_t evaluations = document_count(reply, "evaluations");
    work->told[slot->result.status]++;
    if (slot->result.status == RESULT_FAILED && work->told[RESULT_COMPLETED] == 0) {
        json_array_append_new(work->failed_ids, json_integer((json_int_t)slot->id));
    }
    // Replies overtake each other.
    if (evaluations >= work->evaluations) {
        work->evaluations = evaluations;
        work->best_value = json_is_number(best) ? json_number_value(best) : work->best_value;
    }
    // The session may have been resumed while the last programs ran. The next ask will show.
    if (document_is(reply, "state", "running")) {
        json_decref(work->stop);
        work->stop = NULL;
    }
}

static void take_reply(struct work *work, struct slot *slot) {
    const struct request *tell = &slot->tell;
    if (tell->outcome == EXIT_OK) {
        note_acknowledged(work, slot);
    } else if (document_is(tell->reply, "code", "result_conflict")) {
        // Somebody has told this trial by hand, which is no reason to stop working.
        console_say("%s", tell->trouble);
        say_untold(work, slot);
    } else {
        if (!work_is_leaving(work) && document_is(tell->reply, "field", "/constraints")) {
            console_say("A program gives measured constraints after the value on its last line, "
                        "as in: 4.2 constraints=-0.2,1.5 or, by name, 4.2 constraints=purity=97");
        }
        work_fail(work, tell);
        say_untold(work, slot);
    }
    free_slot(slot);
}

void tells_advance(struct work *work) {
    size_t under_way = 0;
    for (struct slot *slot = work->slots; slot < work->slots + work->jobs; slot++) {
        if (slot->phase == SLOT_RUNNING && program_advance(&slot->program)) {
            take_result(work, slot);
        } else if (slot->phase == SLOT_RUNNING) {
            work_wake_by(work, slot->program.deadline);
        } else if (work_follow(work, &slot->tell)) {
            take_reply(work, slot);
        }
        under_way += slot->tell.phase != REQUEST_IDLE;
    }
    // Giving up would kill the programs that still run, and the daemon may be back before they end.
    int64_t patience = work_count(work, SLOT_RUNNING) > 0 ? NEVER : work->patience;
    for (struct slot *slot = work->slots; slot < work->slots + work->jobs; slot++) {
        slot->tell.patience = patience;
        if (slot->phase == SLOT_TELLING && slot->tell.phase == REQUEST_IDLE &&
            under_way < MOST_TELLS_AT_ONCE) {
            send_tell(work, slot);
            under_way++;
        }
    }
}

void tells_abandon(struct work *work) {
    size_t stranded = 0;
    for (struct slot *slot = work->slots; slot < work->slots + work->jobs; slot++) {
        if (slot->phase == SLOT_RUNNING) {
            program_kill(&slot->program);
            take_result(work, slot);
        }
        if (slot->phase == SLOT_TELLING) {
            stranded += slot->result.status == RESULT_SKIPPED;
            say_untold(work, slot);
            free_slot(slot);
        }
    }
    if (stranded > 0) {
        console_say("Trials that were not given back, and will expire: %zu.", stranded);
    }
    if (work->ask.phase != REQUEST_IDLE) {
        console_say("An ask went unanswered. If it got trials, they will expire.");
    }
}
