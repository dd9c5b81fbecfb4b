// Committed rows, as records.
#include "core/base/vector.h"
#include "server/store/blob.h"
#include "server/store/columns.h"
#include "server/store/records.h"
#include "server/store/state.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

// Every read is: query_open, bind, `while (query_next)` with its outcome in `ok`, query_close.
struct query {
    struct store *store;
    struct connection *reader;
    sqlite3_stmt *row;
    struct fault *fault;
    bool ok;
};

static struct query query_open(struct store *store, enum statement statement, struct fault *fault) {
    struct query query = {store, store_borrow_reader(store, fault), NULL, fault, false};
    if (query.reader) {
        int code = connection_prepare(query.reader, statement, &query.row);
        query.ok = code == SQLITE_OK || store_fail(code, fault);
    }
    return query;
}

static void query_bind(struct query *query, int position, uint64_t value) {
    if (query->ok) {
        sqlite3_bind_int64(query->row, position, (int64_t)value);
    }
}

static void query_bind_text(struct query *query, int position, const char *text) {
    if (query->ok) {
        sqlite3_bind_text(query->row, position, text, -1, SQLITE_STATIC);
    }
}

static struct query query_session(struct store *store, enum statement statement, int64_t session,
                                  struct fault *fault) {
    struct query query = query_open(store, statement, fault);
    query_bind(&query, 1, (uint64_t)session);
    return query;
}

static bool query_next(struct query *query) {
    int code = query->ok ? sqlite3_step(query->row) : SQLITE_DONE;
    if (code != SQLITE_ROW && code != SQLITE_DONE) {
        query->ok = store_fail(code, query->fault);
    }
    return code == SQLITE_ROW;
}

static bool query_close(struct query *query) {
    if (query->reader) {
        sqlite3_reset(query->row);
        store_return_reader(query->store, query->reader);
    }
    return query->ok;
}

static uint64_t column_count(const struct query *query, int column) {
    return (uint64_t)sqlite3_column_int64(query->row, column);
}

static bool has_value(const struct query *query, int column) {
    return sqlite3_column_type(query->row, column) != SQLITE_NULL;
}

static double column_real(const struct query *query, int column) {
    return has_value(query, column) ? sqlite3_column_double(query->row, column) : NAN;
}

static const char *column_text_or_null(const struct query *query, int column) {
    return (const char *)sqlite3_column_text(query->row, column);
}

static const char *column_text(const struct query *query, int column) {
    const char *text = column_text_or_null(query, column);
    return text ? text : "";
}

static bool column_name(const struct query *query, int column, const char *const *names,
                        int *index) {
    const char *text = column_text(query, column);
    for (*index = 0; names[*index]; ++*index) {
        if (strcmp(names[*index], text) == 0) {
            return true;
        }
    }
    return FAIL_DAMAGED(query->fault, "A stored row has an unknown %s.",
                        sqlite3_column_name(query->row, column));
}

static bool column_any_blob(const struct query *query, int column, const char *what,
                            struct unpacker *content, enum blob_layout *layout) {
    const void *data = sqlite3_column_blob(query->row, column);
    size_t size = data ? (size_t)sqlite3_column_bytes(query->row, column) : 0;
    return blob_open(data, size, what, content, layout, query->fault);
}

static bool column_blob(const struct query *query, int column, const char *what,
                        struct unpacker *content) {
    return column_any_blob(query, column, what, content, NULL);
}

static struct event_stamp column_stamp(const struct query *query, int sequence, int at) {
    return (struct event_stamp){column_count(query, sequence),
                                sqlite3_column_int64(query->row, at)};
}

bool store_read_sessions(struct store *store, const char *name, session_visitor *visit,
                         void *context, struct fault *fault) {
    struct query query = query_open(store, name ? SQL_SESSION_BY_NAME : SQL_SESSIONS, fault);
    if (name) {
        query_bind_text(&query, 1, name);
    }
    while (query_next(&query)) {
        struct session_record record = {
            .key = sqlite3_column_int64(query.row, SESSION_COLUMN_ID),
            .name = column_text(&query, SESSION_COLUMN_NAME),
            .uid = column_text(&query, SESSION_COLUMN_UID),
            .spec = column_text(&query, SESSION_COLUMN_SPEC),
            .created_at = sqlite3_column_int64(query.row, SESSION_COLUMN_CREATED_AT),
        };
        query.ok = visit(context, &record, fault);
    }
    return query_close(&query);
}

static bool check_point(const struct query *query, const struct space *space,
                        const struct trial *trial, const struct unpacker *numbers) {
    return (unpack_finished(numbers) && space_can_hold(space, trial->point)) ||
           FAIL_DAMAGED(query->fault, "The point of trial %" PRIu64 " does not fit the spec.",
                        trial->id);
}

static bool decode_readings(const struct query *query, const struct space *space,
                            struct trial *trial) {
    struct unpacker numbers;
    if (space_reading_count(space) == 0 || trial->status != TRIAL_COMPLETED) {
        return true;
    }
    if (!column_blob(query, TRIAL_COLUMN_CONSTRAINTS, "list of readings", &numbers)) {
        return false;
    }
    unpack_doubles(&numbers, trial->readings, space_reading_count(space));
    return unpack_finished(&numbers) ||
           FAIL_DAMAGED(query->fault, "The readings of trial %" PRIu64 " do not fit the spec.",
                        trial->id);
}

static bool decode_columns(const struct query *query, struct trial *trial) {
    int status;
    if (!column_name(query, TRIAL_COLUMN_STATUS, trial_status_names, &status)) {
        return false;
    }
    trial->id = column_count(query, TRIAL_COLUMN_ID);
    trial->generation = column_count(query, TRIAL_COLUMN_GENERATION);
    trial->draw = column_count(query, TRIAL_COLUMN_DRAW);
    trial->repeat_of = column_count(query, TRIAL_COLUMN_REPEAT_OF);
    trial->copy = (unsigned)column_count(query, TRIAL_COLUMN_COPY);
    trial->status = (enum trial_status)status;
    trial->value = column_real(query, has_value(query, TRIAL_COLUMN_RANK) ? TRIAL_COLUMN_RANK
                                                                          : TRIAL_COLUMN_VALUE);
    trial->changed = false;
    trial->told = has_value(query, TRIAL_COLUMN_TOLD_AT);
    return true;
}

static bool decode_point(const struct query *query, const struct space *space,
                         struct trial *trial) {
    struct unpacker numbers;
    if (!column_blob(query, TRIAL_COLUMN_POINT, "point", &numbers)) {
        return false;
    }
    unpack_doubles(&numbers, trial->point, space->count);
    if (numbers.size == 0 && space->count == space->dimension) {
        vector_copy(trial->search, trial->point, space->count);
    } else {
        unpack_doubles(&numbers, trial->search, space->dimension);
    }
    return check_point(query, space, trial, &numbers) && decode_readings(query, space, trial);
}

// They only serve the search, which can do without, so damage to them costs nothing else.
static void decode_details(const struct query *query, struct trial *trial) {
    struct unpacker details;
    enum blob_layout layout;
    if (has_value(query, TRIAL_COLUMN_DETAILS) &&
        column_any_blob(query, TRIAL_COLUMN_DETAILS, "trial", &details, &layout)) {
        tagged_read(details, trial_detail_fields, trial);
    }
}

// A replay meets the trial as it is today. If it was told anew since, it may have a choice that the
// space has yet to get. The event of that result will bring the right point.
static void hide_later_choices(const struct space *space, double *point) {
    for (size_t i = space->numeric; i < space->dimension; i++) {
        double *choice = &point[space->axes[i].parameter];
        *choice = *choice > space_axis_parameter(space, i)->max ? 0 : *choice;
    }
}

// Replaces the asked point with the one that was used, if they differ.
static bool decode_used(const struct query *query, const struct space *space, bool may_replay,
                        struct trial *trial) {
    struct unpacker numbers;
    trial->changed = has_value(query, TRIAL_COLUMN_USED);
    if (!trial->changed) {
        return true;
    }
    if (!column_blob(query, TRIAL_COLUMN_USED, "point", &numbers)) {
        return false;
    }
    unpack_doubles(&numbers, trial->point, space->count);
    if (may_replay) {
        hide_later_choices(space, trial->point);
    }
    return check_point(query, space, trial, &numbers);
}

static struct query query_trials(struct store *store, int64_t session,
                                 const struct trial_filter *filter, struct fault *fault) {
    enum statement statement = SQL_TRIALS;
    if (filter->status != TRIAL_ANY_STATUS) {
        bool is_indexed = filter->status != TRIAL_COMPLETED && filter->status != TRIAL_PENDING;
        statement = is_indexed ? SQL_TRIALS_UNSUCCESSFUL : SQL_TRIALS_BY_STATUS;
    }
    struct query query = query_session(store, statement, session, fault);
    query_bind(&query, 2, filter->after);
    query_bind(&query, 3, filter->limit);
    query_bind(&query, 5, filter->every ? filter->every : 1);
    if (filter->status != TRIAL_ANY_STATUS) {
        query_bind_text(&query, 4, trial_status_names[filter->status]);
    }
    return query;
}

bool store_read_trials(struct store *store, int64_t session, const struct space *space,
                       const struct trial_filter *filter, trial_visitor *visit, void *context,
                       struct fault *fault) {
    struct trial *trial = trial_new(space);
    double *asked = vector_new(space->count);
    struct query query = query_trials(store, session, filter, fault);
    query.ok = query.ok && ((trial && asked) || FAIL_NO_MEMORY(fault));
    while (query_next(&query) && (query.ok = decode_columns(&query, trial))) {
        // Without a draw, the label tells a booked trial from one that nobody asked for.
        trial->label = 0;
        if (trial->draw == 0) {
            decode_details(&query, trial);
        }
        struct trial_record record = {
            .trial = trial,
            .asked = has_value(&query, TRIAL_COLUMN_USED) ? asked : NULL,
            .is_rank = has_value(&query, TRIAL_COLUMN_RANK),
            .remarks = {column_text_or_null(&query, TRIAL_COLUMN_NOTE),
                        column_text_or_null(&query, TRIAL_COLUMN_REPLICATES),
                        column_text_or_null(&query, TRIAL_COLUMN_METRICS),
                        column_text_or_null(&query, TRIAL_COLUMN_CORRECTIONS), 0},
            .worker = column_text_or_null(&query, TRIAL_COLUMN_WORKER),
            .asked_at = sqlite3_column_int64(query.row, TRIAL_COLUMN_ASKED_AT),
            .told_at = sqlite3_column_int64(query.row, TRIAL_COLUMN_TOLD_AT),
        };
        // One damaged point must not cost the export every trial after it.
        if (!decode_point(&query, space, trial)) {
            vector_fill(trial->point, space->count, NAN);
            vector_fill(trial->readings, space_reading_count(space), NAN);
        }
        vector_copy(asked, trial->point, space->count);
        if (!decode_used(&query, space, false, trial)) {
            vector_fill(trial->point, space->count, NAN);
        }
        query.ok = visit(context, &record, fault);
    }
    free(trial);
    free(asked);
    return query_close(&query);
}

bool store_read_trial(struct store *store, int64_t session, const struct space *space,
                      struct trial *trial, bool as_asked, struct fault *fault) {
    struct trial_filter filter = trial_filter_at(trial->id);
    struct query query = query_trials(store, session, &filter, fault);
    if (query_next(&query) && column_count(&query, TRIAL_COLUMN_ID) == trial->id) {
        query.ok = decode_columns(&query, trial) && decode_point(&query, space, trial) &&
                   (as_asked || decode_used(&query, space, true, trial));
        decode_details(&query, trial);
    } else if (query.ok) {
        query.ok = FAIL_DAMAGED(fault, "Trial %" PRIu64 " is missing from the file.", trial->id);
    }
    return query_close(&query);
}

static bool read_one_id(struct query *query, uint64_t *id) {
    *id = query_next(query) ? column_count(query, ONLY_COLUMN) : 0;
    return query_close(query);
}

bool store_read_origin(struct store *store, int64_t session, uint64_t origin, uint64_t *id,
                       struct fault *fault) {
    struct query query = query_session(store, SQL_TRIAL_BY_ORIGIN, session, fault);
    query_bind(&query, 2, origin);
    return read_one_id(&query, id);
}

bool store_read_last_receipt_time(struct store *store, uint64_t *at, struct fault *fault) {
    struct query query = query_open(store, SQL_LAST_RECEIPT_TIME, fault);
    return read_one_id(&query, at);
}

bool store_read_metric_names(struct store *store, int64_t session, struct buffer *names,
                             struct fault *fault) {
    struct query query = query_session(store, SQL_METRIC_NAMES, session, fault);
    while (query_next(&query)) {
        buffer_append(names, column_text(&query, ONLY_COLUMN),
                      strlen(column_text(&query, ONLY_COLUMN)) + 1);
    }
    return query_close(&query) && (!names->failed || FAIL_NO_MEMORY(fault));
}

static bool visit_events(struct query query, uint64_t after, event_visitor *visit, void *context) {
    query_bind(&query, 2, after);
    while (query_next(&query)) {
        struct event_record record = {column_stamp(&query, EVENT_COLUMN_SEQUENCE, EVENT_COLUMN_AT),
                                      .trial = column_count(&query, EVENT_COLUMN_TRIAL)};
        int kind;
        enum blob_layout layout = BLOB_TAGGED;
        query.ok = column_name(&query, EVENT_COLUMN_KIND, event_kind_names, &kind) &&
                   column_any_blob(&query, EVENT_COLUMN_DATA, "event", &record.data, &layout);
        record.is_format_1 = layout == BLOB_BARE;
        record.kind = (enum event_kind)kind;
        query.ok = query.ok && visit(context, &record, query.fault);
    }
    return query_close(&query);
}

bool store_read_events(struct store *store, int64_t session, uint64_t after, event_visitor *visit,
                       void *context, struct fault *fault) {
    return visit_events(query_session(store, SQL_EVENTS, session, fault), after, visit, context);
}

bool store_read_spec_changes(struct store *store, int64_t session, event_visitor *visit,
                             void *context, struct fault *fault) {
    return visit_events(query_session(store, SQL_SPEC_CHANGES, session, fault), 0, visit, context);
}

static void append_column(const struct query *query, int column, struct buffer *out) {
    const void *data = sqlite3_column_blob(query->row, column);
    buffer_append(out, data, data ? (size_t)sqlite3_column_bytes(query->row, column) : 0);
}

// The checksum of the whole shows a part that is missing or out of date.
static bool join_snapshot(const struct query *snapshot, int64_t session, struct buffer *blob) {
    if (column_count(snapshot, SNAPSHOT_COLUMN_PARTS) > 0) {
        struct query parts =
            query_session(snapshot->store, SQL_SNAPSHOT_PARTS, session, snapshot->fault);
        query_bind(&parts, 2, column_count(snapshot, SNAPSHOT_COLUMN_SLOT));
        query_bind(&parts, 3, column_count(snapshot, SNAPSHOT_COLUMN_PARTS));
        while (query_next(&parts)) {
            append_column(&parts, ONLY_COLUMN, blob);
        }
        if (!query_close(&parts)) {
            return false;
        }
    }
    append_column(snapshot, SNAPSHOT_COLUMN_STATE, blob);
    return !blob->failed || FAIL_NO_MEMORY(snapshot->fault);
}

bool store_read_snapshot(struct store *store, int64_t session, snapshot_visitor *visit,
                         void *context, struct fault *fault) {
    struct query query = query_session(store, SQL_SNAPSHOT, session, fault);
    while (query_next(&query)) {
        struct snapshot_record record = {
            .stamp = column_stamp(&query, SNAPSHOT_COLUMN_SEQUENCE, SNAPSHOT_COLUMN_AT)};
        struct buffer blob = {0};
        enum blob_layout layout = BLOB_TAGGED;
        query.ok = join_snapshot(&query, session, &blob) &&
                   blob_open(blob.data, blob.size, "snapshot", &record.state, &layout, fault);
        record.is_format_1 = layout == BLOB_BARE;
        query.ok = query.ok && visit(context, &record, fault);
        buffer_free(&blob);
    }
    return query_close(&query);
}

static bool decode_vectors(const struct query *query, double *vectors, size_t count) {
    struct unpacker numbers;
    if (!column_blob(query, GENERATION_COLUMN_VECTORS, "generation", &numbers)) {
        return false;
    }
    unpack_doubles(&numbers, vectors, count);
    return unpack_finished(&numbers) ||
           FAIL_DAMAGED(query->fault, "A stored generation has the wrong size.");
}

bool store_read_generation(struct store *store, int64_t session, uint64_t generation,
                           size_t dimension, history_row_visitor *visit, void *context,
                           struct fault *fault) {
    double *vectors = vector_new(3 * dimension);
    if (!vectors) {
        return FAIL_NO_MEMORY(fault);
    }
    struct query query = query_session(store, SQL_GENERATION, session, fault);
    query_bind(&query, 2, generation);
    while (query_next(&query)) {
        struct history_row record = {
            .generation = column_count(&query, GENERATION_COLUMN_GENERATION),
            .restarts = column_count(&query, GENERATION_COLUMN_RESTARTS),
            .evaluations = column_count(&query, GENERATION_COLUMN_EVALUATIONS),
            .best = column_real(&query, GENERATION_COLUMN_BEST),
            .median = column_real(&query, GENERATION_COLUMN_MEDIAN),
            .worst = column_real(&query, GENERATION_COLUMN_WORST),
            .sigma = column_real(&query, GENERATION_COLUMN_SIGMA),
            .axis_ratio = column_real(&query, GENERATION_COLUMN_AXIS_RATIO),
            .best_so_far = column_real(&query, GENERATION_COLUMN_BEST_SO_FAR),
            .dimension = dimension,
            .mean = vectors,
            .deviations = vectors + dimension,
            .axis_lengths = vectors + 2 * dimension,
        };
        query.ok = decode_vectors(&query, vectors, 3 * dimension) && visit(context, &record, fault);
    }
    free(vectors);
    return query_close(&query);
}

bool store_read_workers(struct store *store, int64_t session, size_t limit, worker_visitor *visit,
                        void *context, struct fault *fault) {
    struct query query = query_session(store, SQL_WORKERS, session, fault);
    query_bind(&query, 2, limit);
    while (query_next(&query)) {
        visit(context, column_text(&query, WORKER_COLUMN_NAME),
              sqlite3_column_int64(query.row, WORKER_COLUMN_LAST_SEEN));
    }
    return query_close(&query);
}

bool store_read_receipt(struct store *store, int64_t session, const char *key, int64_t now,
                        receipt_visitor *visit, void *context, struct fault *fault) {
    struct query query = query_session(store, SQL_RECEIPT, session, fault);
    query_bind_text(&query, 2, key);
    query_bind(&query, 3, (uint64_t)(now - RECEIPT_LIFE_MS));
    while (query_next(&query)) {
        struct receipt_record record = {
            .key = key, .fingerprint = column_count(&query, RECEIPT_COLUMN_FINGERPRINT)};
        query.ok = column_blob(&query, RECEIPT_COLUMN_REPLY, "reply", &record.reply) &&
                   visit(context, &record, fault);
    }
    return query_close(&query);
}
