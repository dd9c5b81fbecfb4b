// Taking results: as JSON, as a ranking, or as a worksheet.
#include "server/api/handlers/shared.h"
#include "server/api/results/objectives_read.h"
#include "server/api/results/result_read.h"
#include "server/api/workbook/workbook.h"
#include "server/api/worksheet/sheet_read.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define RESULT_FIELDS                                                                              \
    "id", "value", "values", "objectives", "status", "note", "params", "x", "metrics",             \
        "constraints", "uid"

struct tell {
    struct context *context;
    struct result_list list;
    struct field source; // of the results, in JSON
    bool is_ranking;
    struct sheet_options options;
    struct sheet_report report;
    struct workbook_choice choice;
};

static bool read_items(struct tell *tell) {
    static const char *const in_list[] = {RESULT_FIELDS, NULL};
    static const char *const at_top[] = {RESULT_FIELDS, "results", "ranking",
                                         "ask",         "dry_run", NULL};
    for (size_t i = 0; i < field_length(&tell->source); i++) {
        struct field item = field_item(&tell->source, i);
        if (!(json_is_object(item.value) ||
              field_expect(&item, "an object with an id and a value")) ||
            !field_object(&item, item.parent ? in_list : at_top) ||
            !check_uid(tell->context, &item) ||
            !result_read(&item, tell->context->session, i, &tell->list)) {
            return false;
        }
    }
    return true;
}

static int judge_sheet(void *argument, struct buffer *csv) {
    const struct tell *tell = argument;
    return sheet_judge(csv, session_spec(tell->context->session), &tell->options);
}

// Turns a workbook into the text of one of its sheets.
static bool choose_sheet(struct tell *tell, const struct field *wanted) {
    const struct context *context = tell->context;
    if (!workbook_is_file(context->sheet)) {
        return !wanted->value ||
               field_refuse(wanted, "names a sheet of a workbook, but this file is plain text.");
    }
    tell->choice = (struct workbook_choice){.wanted = wanted,
                                            .judge = judge_sheet,
                                            .context = tell,
                                            .refusal = &context->reply->refusal};
    return workbook_to_csv(context->sheet, &tell->choice);
}

static bool read_sheet(struct tell *tell) {
    static const char *const known[] = {"uid", "dry_run", "sheet", SHEET_OPTION_FIELDS, NULL};
    const struct context *context = tell->context;
    return field_object(&context->input, known) &&
           sheet_options_read(&context->input, &tell->options) &&
           choose_sheet(tell, MEMBER(&context->input, "sheet")) &&
           sheet_read(context->sheet, &tell->options, context->entry, &tell->list, &tell->report,
                      context->fault);
}

// The results are a worksheet, the body as a list, one of its members, or the body's one object.
static bool read_results(struct tell *tell) {
    const struct context *context = tell->context;
    const struct field *input = &context->input;
    if (context->sheet) {
        return read_sheet(tell);
    }
    if (context->list.value) {
        tell->source = context->list;
        return field_object(input, (const char *[]){"uid", "dry_run", NULL}) && read_items(tell);
    }
    tell->is_ranking = MEMBER(input, "ranking")->value;
    tell->source = field_member(input, tell->is_ranking ? "ranking" : "results");
    if (tell->source.value) {
        return field_object(input,
                            (const char *[]){tell->source.key, "ask", "uid", "dry_run", NULL}) &&
               field_require(&tell->source) &&
               (tell->is_ranking ? result_read_ranking(&tell->source,
                                                       session_spec(context->session), &tell->list)
                                 : read_items(tell));
    }
    tell->source = *input;
    return json_object_size(input->value) > 0
               ? read_items(tell)
               : FAIL(context->fault, FAULT_INVALID, "missing_field",
                      "A tell needs a result, such as {\"id\": 1, \"value\": 2.5}.");
}

// Points a refusal at the result that caused it.
static bool blame(const struct tell *tell, size_t index) {
    struct fault *fault = tell->context->fault;
    size_t row = tell->list.extras[index].row;
    bool has_several = context_space(tell->context)->objectives > 0;
    if (fault->kind != FAULT_NOT_FOUND && fault->kind != FAULT_CONFLICT) {
        return false;
    }
    if (tell->context->sheet) {
        return sheet_blame(fault, row,
                           fault->kind == FAULT_NOT_FOUND || has_several ? "id" : "value");
    }
    struct field item = field_item(&tell->source, row);
    if (tell->is_ranking) {
        return field_blame(&item);
    }
    if (fault->kind == FAULT_NOT_FOUND && MEMBER(&item, "id")->value) {
        return field_blame(MEMBER(&item, "id"));
    }
    const char *key = has_several ? "objectives" : "value";
    key = MEMBER(&item, key)->value ? key : has_several ? "value" : "values";
    return field_blame(MEMBER(&item, MEMBER(&item, key)->value ? key : "status"));
}

// The core says why it refuses a result, and this adds what to send.
static void advise(const struct tell *tell, const struct told_result *result) {
    struct fault *fault = tell->context->fault;
    size_t length = strlen(fault->detail);
    char *end = fault->detail + length;
    size_t room = sizeof fault->detail - length;
    if (strcmp(fault->code, "rankings_only") == 0) {
        snprintf(end, room, " Send {\"ranking\": [ids]}.");
    } else if (strcmp(fault->code, "result_conflict") == 0 && !result->original &&
               !session_goal(tell->context->session)->ranks) {
        snprintf(end, room, " If that one is wrong, correct it with PATCH on trials/%" PRIu64 ".",
                 result->id);
    }
}

static bool has_remarks(const struct trial_remarks *remarks) {
    return remarks->note || remarks->replicates || remarks->metrics || remarks->origin;
}

static bool is_news(const char *given, const char *recorded) {
    return given && strcmp(given, recorded ? recorded : "") != 0;
}

// Those of several objectives are an object, and each name is judged on its own.
static bool are_other_replicates(const char *given, const char *recorded) {
    return is_news(given, recorded) &&
           (given[0] != '{' || objectives_replicates_differ(given, recorded));
}

static bool compare_remarks(struct result_extra *extra, uint64_t id,
                            const struct trial_remarks *kept, struct fault *fault) {
    extra->differs |=
        is_news(extra->remarks.note, kept->note) || is_news(extra->remarks.metrics, kept->metrics);
    return !are_other_replicates(extra->remarks.replicates, kept->replicates) ||
           FAIL(fault, FAULT_CONFLICT, "result_conflict",
                "Trial %" PRIu64 " already has other replicates, which stay. To change them, use "
                "PATCH on trials/%" PRIu64 ".",
                id, id);
}

static bool compare_with_record(void *extra, const struct trial_record *record,
                                struct fault *fault) {
    return compare_remarks(extra, record->trial->id, &record->remarks, fault);
}

static bool check_duplicate(struct tell *tell, const struct told_result *result,
                            struct result_extra *extra) {
    const struct told_result *original = result->original;
    if (!original || original->duplicate) {
        return visit_trial(tell->context, result->id, compare_with_record, extra);
    }
    return compare_remarks(extra, result->id,
                           &tell->list.extras[original - tell->list.results].remarks,
                           tell->context->fault);
}

static bool follow_up(struct tell *tell, size_t index) {
    const struct told_result *result = &tell->list.results[index];
    struct result_extra *extra = &tell->list.extras[index];
    // A skip is no sign of life: it is how others give back the trials of a dead worker.
    if (!result->duplicate && !result->unasked && result->status != TRIAL_SKIPPED) {
        entry_see_worker_of(tell->context->entry, result->id);
    }
    return !result->duplicate || !has_remarks(&extra->remarks) ||
           check_duplicate(tell, result, extra) || blame(tell, index);
}

// The session has taken the row as a duplicate of the result that it adds to.
static bool fill_in(struct tell *tell, size_t index) {
    struct told_result *result = &tell->list.results[index];
    struct result_extra *extra = &tell->list.extras[index];
    if (!extra->fill.correction) {
        return true;
    }
    *result = (struct told_result){.id = result->id,
                                   .status = TRIAL_COMPLETED,
                                   .value = NAN,
                                   .readings = extra->fill.readings};
    extra->remarks.replicates = extra->fill.replicates;
    return correct_trial(tell->context, result->id, extra->fill.correction) ||
           sheet_blame(tell->context->fault, extra->row, "id");
}

static bool record_results(struct tell *tell) {
    struct result_list *list = &tell->list;
    struct context *context = tell->context;
    for (size_t i = 0; i < list->count; i++) {
        list->results[i].remarks =
            has_remarks(&list->extras[i].remarks) ? &list->extras[i].remarks : NULL;
    }
    size_t culprit = 0;
    if (!(tell->is_ranking ? session_rank : session_tell)(context->session, list->results,
                                                          list->count, &culprit, context->fault)) {
        if (list->count == 0) {
            return false;
        }
        advise(tell, &list->results[culprit]);
        return blame(tell, culprit);
    }
    for (size_t i = 0; i < list->count; i++) {
        if (!follow_up(tell, i)) {
            return false;
        }
    }
    for (size_t i = 0; i < list->count; i++) {
        if (!fill_in(tell, i)) {
            return false;
        }
    }
    return true;
}

static void write_sheet_name(const struct tell *tell, struct buffer *out) {
    if (tell->choice.name[0]) {
        emit_text(out, "sheet", tell->choice.name);
    }
}

static void write_filled(struct buffer *out, const struct spec *spec,
                         const struct result_fill *fill) {
    emit_list(out, "filled");
    for (size_t k = 0; k < spec->space.objectives; k++) {
        if (fill->is_filled[k]) {
            emit_text(out, NULL, spec->objectives[k].name);
        }
    }
    emit_end_list(out);
}

static void write_row_as_read(const struct context *context, const struct told_result *result,
                              const struct result_extra *extra) {
    const struct spec *spec = session_spec(context->session);
    emit_count(context->out, "row", extra->row);
    emit_number(context->out, "value", result->value);
    write_objectives(context->out, spec,
                     &(struct trial){.status = result->status, .readings = result->readings});
    write_replicates(context->out, &spec->space, extra->remarks.replicates);
    if (extra->fill.correction) {
        write_filled(context->out, spec, &extra->fill);
    }
    if (result->point && !result->duplicate) {
        write_point(context->out, &spec->space, result->point);
    }
}

static void write_results(const struct tell *tell) {
    struct buffer *out = tell->context->out;
    emit_list(out, "results");
    for (size_t i = 0; i < tell->list.count; i++) {
        const struct told_result *result = &tell->list.results[i];
        const struct result_extra *extra = &tell->list.extras[i];
        emit_object(out, NULL);
        emit_count(out, "id", result->id);
        emit_text(out, "status", trial_status_names[result->status]);
        if (tell->context->sheet) {
            write_row_as_read(tell->context, result, extra);
        }
        if (result->duplicate) {
            emit_boolean(out, "duplicate", true);
        }
        if (extra->differs) {
            emit_text(out, "detail",
                      tell->context->sheet ? "Its note, metrics or replicates differ from the "
                                             "recorded ones, which stay. A correction changes them."
                                           : "Its note or metrics differ from the recorded ones, "
                                             "which stay. A correction changes them.");
        }
        emit_end_object(out);
    }
    emit_end_list(out);
    if (tell->context->sheet) {
        sheet_report_write(out, &tell->report);
        // A workbook has left the names of its sheets there.
        const struct buffer *sheets = &tell->context->reply->refusal;
        if (sheets->size > 0) {
            buffer_append_text(out, ", ");
            buffer_append(out, sheets->data, sheets->size);
        }
        write_sheet_name(tell, out);
    }
}

// The server's own trouble is not the sheet's.
static void write_refusal(struct tell *tell) {
    const struct context *context = tell->context;
    if (context->sheet && context->fault->kind < FAULT_DAMAGED) {
        sheet_report_write_refusal(&context->reply->refusal, &tell->report, context->fault);
        write_sheet_name(tell, &context->reply->refusal);
    }
}

static void finish_tell(const struct context *context) {
    struct session_status status = session_status(context->session);
    write_state(context, false);
    emit_count(context->out, "evaluations", status.evaluations);
    emit_number(context->out, "best_value",
                status.best && !status.ranks ? status.best->value : NAN);
    if (entry_is_dry_run(context->entry)) {
        emit_boolean(context->out, "dry_run", true);
    }
    emit_end_object(context->out);
}

bool handle_tell(struct context *context) {
    struct tell tell = {.context = context};
    struct field ask = field_member(&context->input, "ask");
    bool dry_run = false;
    if (!field_boolean(MEMBER(&context->input, "dry_run"), &dry_run) ||
        !check_uid(context, &context->input)) {
        return false;
    }
    if (dry_run && !(context->session = entry_begin_dry_run(context->entry, context->fault))) {
        return false;
    }
    bool ok = read_results(&tell) && ask_read(context, &ask) && record_results(&tell);
    if (ok) {
        emit_object(context->out, NULL);
        write_results(&tell);
    } else {
        write_refusal(&tell);
    }
    sheet_options_free(&tell.options);
    sheet_report_free(&tell.report);
    result_list_free(&tell.list);
    // Trials from a dry run would look real to whoever gets them.
    if (ok && field_is_given(&ask) && !dry_run) {
        return ask_perform(context, finish_tell);
    }
    if (ok) {
        finish_tell(context);
    }
    return ok;
}
