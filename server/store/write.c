// Rows, as statements of a batch. The arguments follow the order in statements.c.
#include "server/store/batch.h"
#include "server/store/records.h"

#include <math.h>
#include <string.h>

static void begin(struct store_batch *batch, enum statement statement, int64_t session) {
    batch_statement(batch, statement);
    batch_integer(batch, session);
}

static void batch_count(struct store_batch *batch, uint64_t count) {
    batch_integer(batch, (int64_t)count);
}

void store_add_session(struct store_batch *batch, const struct session_record *record) {
    begin(batch, SQL_ADD_SESSION, record->key);
    batch_text(batch, record->name);
    batch_text(batch, record->uid);
    batch_text(batch, record->spec);
    batch_integer(batch, record->created_at);
}

void store_delete_session(struct store_batch *batch, int64_t session) {
    begin(batch, SQL_DELETE_SESSION, session);
    batch_statement(batch, SQL_RECLAIM);
    batch->frees_space = true;
}

// The point, and then the search coordinates unless they are the same numbers.
static void add_point(struct store_batch *batch, const struct space *space,
                      const struct trial *trial) {
    size_t blob = batch_begin_blob(batch, BLOB_BARE);
    pack_doubles(&batch->statements, trial->point, space->count);
    if (space->count != space->dimension ||
        memcmp(trial->point, trial->search, space->count * sizeof(double)) != 0) {
        pack_doubles(&batch->statements, trial->search, space->dimension);
    }
    batch_end_blob(batch, blob);
}

// Most trials have none.
static void add_details(struct store_batch *batch, const struct trial *trial) {
    struct trial fields = *trial;
    struct buffer details = {0};
    tagged_write(&details, trial_detail_fields, &fields);
    batch->statements.failed |= details.failed;
    if (details.size > 0) {
        size_t blob = batch_begin_blob(batch, BLOB_TAGGED);
        buffer_append(&batch->statements, details.data, details.size);
        batch_end_blob(batch, blob);
    } else {
        batch_null(batch);
    }
    buffer_free(&details);
}

void store_add_trial(struct store_batch *batch, int64_t session, const struct space *space,
                     const struct trial *trial, const char *worker, int64_t at) {
    begin(batch, SQL_ADD_TRIAL, session);
    batch_count(batch, trial->id);
    batch_count(batch, trial->generation);
    batch_count(batch, trial->draw);
    batch_integer(batch, at);
    add_point(batch, space, trial);
    batch_text(batch, worker);
    batch_count(batch, trial->repeat_of);
    batch_count(batch, trial->copy);
    add_details(batch, trial);
}

static void batch_numbers_if(struct store_batch *batch, bool present, const double *numbers,
                             size_t count) {
    if (present) {
        size_t blob = batch_begin_blob(batch, BLOB_BARE);
        pack_doubles(&batch->statements, numbers, count);
        batch_end_blob(batch, blob);
    } else {
        batch_null(batch);
    }
}

static void batch_integer_if(struct store_batch *batch, bool present, int64_t value) {
    if (present) {
        batch_integer(batch, value);
    } else {
        batch_null(batch);
    }
}

void store_set_result(struct store_batch *batch, int64_t session, const struct space *space,
                      const struct event *event, int64_t at) {
    const struct result_event *result = &event->tell;
    begin(batch, SQL_SET_RESULT, session);
    batch_count(batch, event->trial);
    batch_text(batch, trial_status_names[result->status]);
    batch_real(batch, result->is_rank ? NAN : result->value);
    batch_real(batch, result->is_rank ? result->value : NAN);
    batch_numbers_if(batch, result->point && event->kind != EVENT_UNASKED, result->point,
                     space->count);
    // A correction keeps the time of the result, if there was one. An expiry is no result.
    batch_integer_if(batch, event->kind == EVENT_TELL || event->kind == EVENT_UNASKED, at);
    batch_integer_if(batch, event->kind == EVENT_CORRECTION, at);
    bool completed = result->status == TRIAL_COMPLETED;
    batch_integer_if(batch, completed, completed && constraints_are_met(result->readings, space));
    size_t readings = space_reading_count(space);
    batch_numbers_if(batch, completed && readings > 0, result->readings, readings);
    if (result->remarks) {
        store_set_remarks(batch, session, event->trial, result->remarks);
    }
}

void store_set_remarks(struct store_batch *batch, int64_t session, uint64_t trial,
                       const struct trial_remarks *remarks) {
    begin(batch, SQL_SET_REMARKS, session);
    batch_count(batch, trial);
    batch_text(batch, remarks->note);
    batch_text(batch, remarks->replicates);
    batch_text(batch, remarks->metrics);
    batch_text(batch, remarks->corrections);
    batch_count(batch, remarks->origin);
    if (remarks->metrics && remarks->metrics[0]) {
        begin(batch, SQL_ADD_METRIC_NAMES, session);
        batch_text(batch, remarks->metrics);
    }
}

void store_set_best_so_far(struct store_batch *batch, int64_t session, uint64_t first,
                           uint64_t last, double value) {
    begin(batch, SQL_SET_BEST_SO_FAR, session);
    batch_count(batch, first);
    batch_count(batch, last);
    batch_real(batch, value);
}

// Within a second the row stays the same, and SQLite writes no page for it.
static int64_t whole_seconds(int64_t at) {
    return at - at % 1000;
}

void store_see_worker(struct store_batch *batch, int64_t session, const char *worker, int64_t at) {
    begin(batch, SQL_SEE_WORKER, session);
    batch_text(batch, worker);
    batch_integer(batch, whole_seconds(at));
}

void store_see_worker_of(struct store_batch *batch, int64_t session, uint64_t trial, int64_t at) {
    begin(batch, SQL_SEE_WORKER_OF_TRIAL, session);
    batch_count(batch, trial);
    batch_integer(batch, whole_seconds(at));
}

void store_add_receipt(struct store_batch *batch, int64_t session,
                       const struct receipt_record *record, int64_t at) {
    batch_statement(batch, SQL_DROP_RECEIPTS);
    batch_integer(batch, at - RECEIPT_LIFE_MS);
    begin(batch, SQL_ADD_RECEIPT, session);
    batch_text(batch, record->key);
    batch_integer(batch, at);
    batch_count(batch, record->fingerprint);
    size_t blob = batch_begin_blob(batch, BLOB_BARE);
    buffer_append(&batch->statements, record->reply.data, record->reply.size);
    batch_end_blob(batch, blob);
}

void store_add_event(struct store_batch *batch, int64_t session, struct event_stamp stamp,
                     const struct event *event, const struct space *space) {
    begin(batch, SQL_ADD_EVENT, session);
    batch_count(batch, stamp.sequence);
    batch_integer(batch, stamp.at);
    batch_text(batch, event_kind_names[event->kind]);
    batch_count(batch, event->trial);
    size_t blob = batch_begin_blob(batch, BLOB_TAGGED);
    event_pack(event, space, &batch->statements);
    batch_end_blob(batch, blob);
}

void store_add_generation(struct store_batch *batch, int64_t session,
                          const struct history_row *record) {
    begin(batch, SQL_ADD_GENERATION, session);
    batch_count(batch, record->generation);
    batch_count(batch, record->restarts);
    batch_count(batch, record->evaluations);
    batch_real(batch, record->best);
    batch_real(batch, record->median);
    batch_real(batch, record->worst);
    batch_real(batch, record->sigma);
    batch_real(batch, record->axis_ratio);
    batch_real(batch, record->best_so_far);
    size_t blob = batch_begin_blob(batch, BLOB_BARE);
    pack_doubles(&batch->statements, record->mean, record->dimension);
    pack_doubles(&batch->statements, record->deviations, record->dimension);
    pack_doubles(&batch->statements, record->axis_lengths, record->dimension);
    batch_end_blob(batch, blob);
}
