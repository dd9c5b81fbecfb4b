// Every statement that runs after start-up, and a connection that keeps them prepared.
#pragma once

#include "core/base/fault.h"

#include <sqlite3.h>

enum statement {
    SQL_BEGIN,
    SQL_COMMIT,
    SQL_ROLLBACK,
    SQL_ADD_SESSION,
    SQL_ADD_TRIAL,
    SQL_SET_RESULT,
    SQL_SET_REMARKS,
    SQL_ADD_METRIC_NAMES,
    SQL_ADD_EVENT,
    SQL_ADD_GENERATION,
    SQL_SET_BEST_SO_FAR,
    SQL_SET_SNAPSHOT,
    SQL_SET_SNAPSHOT_PART,
    SQL_DELETE_SESSION,
    SQL_RECLAIM,
    SQL_SEE_WORKER,
    SQL_SEE_WORKER_OF_TRIAL,
    SQL_ADD_RECEIPT,
    SQL_DROP_RECEIPTS,
    SQL_SESSIONS,
    SQL_SESSION_BY_NAME,
    SQL_TRIALS,
    SQL_TRIALS_BY_STATUS,
    SQL_TRIALS_UNSUCCESSFUL,
    SQL_EVENTS,
    SQL_SPEC_CHANGES,
    SQL_SNAPSHOT,
    SQL_SNAPSHOT_PARTS,
    SQL_GENERATION,
    SQL_WORKERS,
    SQL_RECEIPT,
    SQL_LAST_RECEIPT_TIME,
    SQL_TRIAL_BY_ORIGIN,
    SQL_METRIC_NAMES,
    SQL_EXPORT_TRIALS,
    SQL_EXPORT_EVENTS,
    SQL_EXPORT_GENERATIONS,
    SQL_EXPORT_SNAPSHOT,
    SQL_EXPORT_SNAPSHOT_PARTS,
    SQL_EXPORT_WORKERS,
    SQL_IMPORT_TRIAL,
    SQL_IMPORT_EVENT,
    SQL_IMPORT_GENERATION,
    SQL_IMPORT_SNAPSHOT,
    SQL_IMPORT_SNAPSHOT_PART,
    SQL_IMPORT_METRIC_NAME,
    SQL_COUNT,
};

// Why the store refuses to write. They go wherever SQLite's result codes do, which are not
// negative.
enum { STORE_MOVED = -1, STORE_DELETED = -2, STORE_WAL_MOVED = -3, STORE_OVERWRITTEN = -4 };

// One thread uses a connection at a time.
struct connection {
    sqlite3 *db;
    sqlite3_stmt *prepared[SQL_COUNT];
    struct connection *next_idle;
};

// These return SQLite's result code.
int connection_open(const char *path, int flags, struct connection **connection);
// SQLite opens the -wal and the -shm only at the first read.
int connection_open_wal(struct connection *connection);
int connection_prepare(struct connection *connection, enum statement statement,
                       sqlite3_stmt **prepared);
// Steps to the end and resets: a statement left open would keep the WAL from ever shrinking.
int statement_run(sqlite3_stmt *prepared);
// Copies the WAL into the file, as far as the reads under way allow. Given patience, it waits that
// long for them, and also empties the WAL.
int connection_checkpoint(struct connection *connection, int patience_ms, bool *copied_all);
// Writes all that is committed to the empty file at `path`.
int connection_copy(struct connection *connection, const char *path);
void connection_close(struct connection *connection);

// SQLITE_FULL also for the I/O errors that mean it.
int connection_classify(const struct connection *connection, int code);
// Says what a result code means for the client, and returns false.
bool store_fail(int code, struct fault *fault);
