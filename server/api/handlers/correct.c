// Correcting a trial, and undoing what the search learned from the mistake.
#include "server/api/codec/json_read.h"
#include "server/api/handlers/shared.h"
#include "server/api/results/result_read.h"

#include <math.h>
#include <string.h>

struct correction {
    struct context *context;
    const struct field *input;
    bool replies;
    struct result_list memory;
    struct told_result result;
    bool has_outcome;             // the request gives a value or a new status
    struct trial_remarks remarks; // all that the trial is to have
};

static const char *or_empty(const char *text) {
    return text ? text : "";
}

static bool read_result(struct correction *correction, const struct trial_record *old) {
    const struct field *input = correction->input;
    const struct spec *spec = session_spec(correction->context->session);
    const char *status = json_string_value(field_scalar(MEMBER(input, "status")));
    bool has_value = MEMBER(input, "value")->value || MEMBER(input, "values")->value ||
                     field_is_present(MEMBER(input, "objectives"));
    bool keeps_status = !field_is_given(MEMBER(input, "status")) ||
                        (status && strcmp(status, trial_status_names[old->trial->status]) == 0);
    correction->has_outcome = has_value || !keeps_status;
    if (correction->has_outcome) {
        correction->remarks.replicates = "";
        if (!result_read_outcome(input, spec, old, &correction->memory, &correction->result,
                                 &correction->remarks)) {
            return false;
        }
    } else if (old->trial->status != TRIAL_COMPLETED &&
               field_is_given(MEMBER(input, "constraints"))) {
        return field_refuse(MEMBER(input, "constraints"), "needs %s beside it: the trial is %s.",
                            spec->space.objectives > 0 ? "\"objectives\"" : "a \"value\"",
                            trial_status_names[old->trial->status]);
    }
    return result_read_constraints(input, &spec->space, old, &correction->memory,
                                   &correction->result);
}

static bool read_correction(struct correction *correction, const struct trial_record *old) {
    const struct field *input = correction->input;
    struct field note = field_member(input, "note");
    struct field metrics = field_member(input, "metrics");
    correction->result = (struct told_result){
        .id = old->trial->id,
        .status = old->trial->status,
        .value = old->trial->value,
        .readings = old->trial->status == TRIAL_COMPLETED ? old->trial->readings : NULL};
    correction->remarks = (struct trial_remarks){
        .note = note.value ? "" : or_empty(old->remarks.note),
        .replicates = or_empty(old->remarks.replicates),
        .metrics = metrics.value ? "" : or_empty(old->remarks.metrics),
        .corrections = old->remarks.corrections,
    };
    return read_result(correction, old) &&
           field_text(&note, LIMIT_NOTE, &correction->remarks.note) &&
           result_read_metrics(&metrics, &correction->memory, &correction->remarks.metrics);
}

static bool keep_old(struct correction *correction, const struct trial_record *old) {
    const struct spec *spec = session_spec(correction->context->session);
    struct buffer text = {0};
    const char *earlier =
        old->remarks.corrections && old->remarks.corrections[0] ? old->remarks.corrections : "[]";
    buffer_append(&text, earlier, strlen(earlier) - 1);
    emit_object(&text, NULL);
    emit_text(&text, "status", trial_status_names[old->trial->status]);
    emit_number(&text, "value", old->is_rank ? NAN : old->trial->value);
    write_objectives(&text, spec, old->trial);
    write_constraints(&text, &spec->space, old->trial);
    write_replicates(&text, &spec->space, old->remarks.replicates);
    if (old->remarks.metrics) {
        emit_json(&text, "metrics", old->remarks.metrics);
    }
    emit_text(&text, "note", old->remarks.note);
    emit_time(&text, "corrected_at", entry_now(correction->context->entry));
    emit_end_object(&text);
    emit_end_list(&text);
    correction->remarks.corrections =
        result_list_keep_text(&correction->memory, &text, correction->context->fault);
    return correction->remarks.corrections;
}

static void write_reply(const struct correction *correction, const struct trial_record *old,
                        bool learned) {
    const struct context *context = correction->context;
    struct trial trial = *old->trial;
    struct trial_record record = *old;
    trial.status = correction->result.status;
    trial.value = correction->result.value;
    trial.readings = correction->result.readings;
    record.trial = &trial;
    record.remarks = correction->remarks;
    if (!record.told_at && trial.status != old->trial->status) {
        record.told_at = entry_now(context->entry);
    }
    emit_object(context->out, NULL);
    write_trial_fields(context->out, session_spec(context->session), &record);
    emit_boolean(context->out, "learned", learned);
    if (learned) {
        emit_text(context->out, "detail",
                  "The search had already learned from the old result. To undo that, POST to this "
                  "session's route relearn.");
    }
    emit_end_object(context->out);
}

static bool correct(void *argument, const struct trial_record *old, struct fault *fault) {
    struct correction *correction = argument;
    const struct told_result *result = &correction->result;
    const struct trial_remarks *remarks = &correction->remarks;
    if (!read_correction(correction, old)) {
        return false;
    }
    // A value that happens to equal a trial's rank is still a change.
    bool new_result = (old->is_rank && correction->has_outcome) ||
                      !trial_has_result(old->trial, context_space(correction->context),
                                        result->status, result->value, result->readings);
    bool new_remarks = strcmp(remarks->note, or_empty(old->remarks.note)) != 0 ||
                       strcmp(remarks->replicates, or_empty(old->remarks.replicates)) != 0 ||
                       strcmp(remarks->metrics, or_empty(old->remarks.metrics)) != 0;
    bool learned = false;
    if ((new_result || new_remarks) && !keep_old(correction, old)) {
        return false;
    }
    if (new_result && !session_correct(correction->context->session, result, &learned, fault)) {
        return false;
    }
    if (new_result || new_remarks) {
        entry_set_remarks(correction->context->entry, result->id, remarks);
    }
    if (correction->replies) {
        write_reply(correction, old, learned);
    }
    return true;
}

bool correct_trial(struct context *context, uint64_t id, const char *body) {
    struct field input =
        field_root(json_read_own(body, strlen(body), context->fault), context->fault);
    struct correction correction = {.context = context, .input = &input};
    bool ok = input.value && visit_trial(context, id, correct, &correction);
    result_list_free(&correction.memory);
    json_decref(input.value);
    return ok;
}

bool handle_correct(struct context *context) {
    static const char *const known[] = {"value",   "values",      "objectives", "status", "note",
                                        "metrics", "constraints", "uid",        NULL};
    struct correction correction = {.context = context, .input = &context->input, .replies = true};
    bool ok = field_object(&context->input, known) && check_uid(context, &context->input) &&
              visit_trial(context, context->trial_id, correct, &correction);
    result_list_free(&correction.memory);
    return ok;
}

bool handle_relearn(struct context *context) {
    const struct method *method = session_spec(context->session)->method;
    if (method_is_sequential(method)) {
        return FAIL(context->fault, FAULT_INVALID, "unsupported",
                    "The algorithm \"%s\" cannot relearn: with other results it would have asked "
                    "for other trials. Restart from the best instead. \"cma-es\" can.",
                    method->name);
    }
    return field_object(&context->input, (const char *[]){"uid", NULL}) &&
           check_uid(context, &context->input) &&
           (!session_status(context->session).can_relearn ||
            entry_relearn(context->entry, context->fault)) &&
           handle_status(context);
}
