#include "server/store/statements.h"

#include "server/store/columns.h"

#include <errno.h>
#include <stdlib.h>

enum { BUSY_TIMEOUT_MS = 5000 };

#define SELECT_SESSIONS SELECT_COLUMNS(SESSION_COLUMNS) "FROM sessions "
#define SELECT_TRIALS SELECT_COLUMNS(TRIAL_COLUMNS) "FROM trials "
// Trials, events and generations are keyed by the session, ?1, and below it 36 bits of their
// number, ?2. Their columns for the two are computed, and a query by those would read every row.
#define KEY "((?1 << 36) + ?2)"
#define AFTER_KEY                                                                                  \
    "key > (?1 << 36) + max(0, min(?2, 0xfffffffff)) AND key <= (?1 << 36) + 0xfffffffff"
#define FREE_SLOT "(NOT EXISTS (SELECT 1 FROM snapshots WHERE session = ?1 AND slot))"
#define LATEST_WORKERS                                                                             \
    "(SELECT name, last_seen FROM workers WHERE session = ? ORDER BY last_seen DESC, name LIMIT "  \
    "?)"
#define TRIAL_PAGE AFTER_KEY " AND id % ?5 = 0 ORDER BY key LIMIT ?3"
// The columns of an export, in the order of packed_rows.c.
#define WHOLE_TRIAL                                                                                \
    "generation, status, value, asked_at, told_at, note, worker, rank, feasible, repeat_of, "      \
    "replicates, metrics, corrections, origin, draw, copy, constraints, used, point, details"
#define WHOLE_GENERATION                                                                           \
    "restarts, evaluations, best, median, worst, sigma, axis_ratio, best_so_far, vectors"
#define OF_SESSION "WHERE key BETWEEN ?1 << 36 AND (?1 << 36) + 0xfffffffff ORDER BY key"

static const char *const sql[SQL_COUNT] = {
    [SQL_BEGIN] = "BEGIN IMMEDIATE",
    [SQL_COMMIT] = "COMMIT",
    [SQL_ROLLBACK] = "ROLLBACK",
    [SQL_ADD_SESSION] =
        "INSERT INTO sessions (id, name, uid, spec, created_at) VALUES (?, ?, ?, ?, ?)",
    [SQL_ADD_TRIAL] =
        "INSERT INTO trials (key, generation, draw, asked_at, point, worker, repeat_of, copy, "
        "details, status) VALUES (" KEY ", ?, ?, ?, ?, ?, nullif(?, 0), ?, ?, 'pending')",
    [SQL_SET_RESULT] = "UPDATE trials SET status = ?3, value = ?4, rank = ?5, used = ?6, "
                       "told_at = coalesce(?7, told_at, ?8), feasible = ?9, constraints = ?10 "
                       "WHERE key = " KEY,
    [SQL_SET_REMARKS] =
        "UPDATE trials SET note = nullif(coalesce(?3, note), ''), "
        "replicates = nullif(coalesce(?4, replicates), ''), "
        "metrics = nullif(coalesce(?5, metrics), ''), "
        "corrections = coalesce(?6, corrections), origin = coalesce(nullif(?7, 0), origin) "
        "WHERE key = " KEY,
    [SQL_ADD_METRIC_NAMES] = "INSERT OR IGNORE INTO metric_names SELECT ?, key FROM json_each(?)",
    [SQL_ADD_EVENT] =
        "INSERT INTO events (key, at, kind, trial, data) VALUES (" KEY ", ?, ?, ?, ?)",
    [SQL_ADD_GENERATION] =
        "INSERT INTO generations (key, restarts, evaluations, best, median, worst, "
        "sigma, axis_ratio, best_so_far, vectors) VALUES (" KEY ", ?, ?, ?, ?, ?, ?, ?, ?, ?)",
    [SQL_SET_BEST_SO_FAR] = "UPDATE generations SET best_so_far = ?4 WHERE key BETWEEN " KEY
                            " AND (?1 << 36) + ?3 AND best_so_far IS NOT ?4",
    [SQL_SET_SNAPSHOT] =
        "INSERT INTO snapshots (session, sequence, at, slot, parts, state) "
        "VALUES (?1, ?2, ?3, " FREE_SLOT ", ?4, ?5) ON CONFLICT (session) DO UPDATE "
        "SET sequence = ?2, at = ?3, slot = excluded.slot, parts = ?4, state = ?5",
    [SQL_SET_SNAPSHOT_PART] =
        "INSERT INTO snapshot_parts (session, slot, number, bytes) "
        "VALUES (?1, " FREE_SLOT ", ?2, ?3) ON CONFLICT DO UPDATE SET bytes = ?3",
    [SQL_DELETE_SESSION] = "DELETE FROM sessions WHERE id = ?",
    [SQL_RECLAIM] = "PRAGMA incremental_vacuum",
    [SQL_SEE_WORKER] = "INSERT INTO workers (session, name, last_seen) VALUES (?1, ?2, ?3) "
                       "ON CONFLICT DO UPDATE SET last_seen = ?3",
    [SQL_SEE_WORKER_OF_TRIAL] = "UPDATE workers SET last_seen = ?3 WHERE session = ?1 AND name = "
                                "(SELECT worker FROM trials WHERE key = " KEY ")",
    [SQL_ADD_RECEIPT] = "INSERT OR REPLACE INTO receipts (session, key, at, fingerprint, reply) "
                        "VALUES (?, ?, ?, ?, ?)",
    // The oldest rows come first, so no index is needed; two per insert outrun the inserts.
    [SQL_DROP_RECEIPTS] = "DELETE FROM receipts WHERE at < ? AND rowid IN "
                          "(SELECT rowid FROM receipts ORDER BY rowid LIMIT 2)",
    [SQL_SESSIONS] = SELECT_SESSIONS "ORDER BY name",
    [SQL_SESSION_BY_NAME] = SELECT_SESSIONS "WHERE name = ?",
    [SQL_TRIALS] = SELECT_TRIALS "WHERE " TRIAL_PAGE,
    [SQL_TRIALS_BY_STATUS] = SELECT_TRIALS "WHERE status = ?4 AND " TRIAL_PAGE,
    [SQL_TRIALS_UNSUCCESSFUL] =
        SELECT_TRIALS "INDEXED BY trials_unsuccessful WHERE status = ?4 AND "
                      "status <> 'completed' AND status <> 'pending' AND " TRIAL_PAGE,
    [SQL_EVENTS] = SELECT_COLUMNS(EVENT_COLUMNS) "FROM events WHERE " AFTER_KEY " ORDER BY key",
    [SQL_SPEC_CHANGES] = SELECT_COLUMNS(EVENT_COLUMNS) "FROM events WHERE " AFTER_KEY
                                                       " AND kind = 'revision' ORDER BY key",
    [SQL_SNAPSHOT] = SELECT_COLUMNS(SNAPSHOT_COLUMNS) "FROM snapshots WHERE session = ?",
    [SQL_SNAPSHOT_PARTS] = "SELECT bytes FROM snapshot_parts "
                           "WHERE session = ? AND slot = ? AND number < ? ORDER BY number",
    [SQL_WORKERS] = SELECT_COLUMNS(WORKER_COLUMNS) "FROM " LATEST_WORKERS " ORDER BY name",
    [SQL_TRIAL_BY_ORIGIN] =
        "SELECT id FROM trials INDEXED BY trials_by_origin WHERE session = ? AND origin = ?",
    [SQL_METRIC_NAMES] = "SELECT name FROM metric_names WHERE session = ? ORDER BY name",
    [SQL_RECEIPT] =
        SELECT_COLUMNS(RECEIPT_COLUMNS) "FROM receipts WHERE session = ? AND key = ? AND at >= ?",
    [SQL_LAST_RECEIPT_TIME] = "SELECT at FROM receipts ORDER BY rowid DESC LIMIT 1",
    [SQL_GENERATION] = SELECT_COLUMNS(GENERATION_COLUMNS) "FROM generations WHERE key = " KEY,
    [SQL_EXPORT_TRIALS] = "SELECT id, " WHOLE_TRIAL " FROM trials " OF_SESSION,
    [SQL_EXPORT_EVENTS] = "SELECT sequence, at, kind, trial, data FROM events " OF_SESSION,
    [SQL_EXPORT_GENERATIONS] =
        "SELECT generation, " WHOLE_GENERATION " FROM generations " OF_SESSION,
    [SQL_EXPORT_SNAPSHOT] =
        "SELECT sequence, at, slot, parts, state FROM snapshots WHERE session = ?",
    [SQL_EXPORT_SNAPSHOT_PARTS] =
        "SELECT slot, number, bytes FROM snapshot_parts JOIN snapshots USING (session, slot) "
        "WHERE session = ? AND number < parts ORDER BY number",
    [SQL_EXPORT_WORKERS] = "SELECT name, last_seen FROM workers WHERE session = ? ORDER BY name",
    [SQL_IMPORT_TRIAL] = "REPLACE INTO trials (key, " WHOLE_TRIAL ") VALUES (" KEY
                         ", ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
    [SQL_IMPORT_EVENT] =
        "REPLACE INTO events (key, at, kind, trial, data) VALUES (" KEY ", ?, ?, ?, ?)",
    [SQL_IMPORT_GENERATION] = "REPLACE INTO generations (key, " WHOLE_GENERATION ") VALUES (" KEY
                              ", ?, ?, ?, ?, ?, ?, ?, ?, ?)",
    [SQL_IMPORT_SNAPSHOT] = "REPLACE INTO snapshots (session, sequence, at, slot, parts, state) "
                            "VALUES (?, ?, ?, ?, ?, ?)",
    [SQL_IMPORT_SNAPSHOT_PART] =
        "REPLACE INTO snapshot_parts (session, slot, number, bytes) VALUES (?, ?, ?, ?)",
    [SQL_IMPORT_METRIC_NAME] = "REPLACE INTO metric_names (session, name) VALUES (?, ?)",
};

int connection_open(const char *path, int flags, struct connection **connection) {
    *connection = calloc(1, sizeof **connection);
    if (!*connection) {
        return SQLITE_NOMEM;
    }
    int code = sqlite3_open_v2(path, &(*connection)->db, flags | SQLITE_OPEN_NOMUTEX, NULL);
    if (code != SQLITE_OK) {
        connection_close(*connection);
        *connection = NULL;
        return code;
    }
    return sqlite3_busy_timeout((*connection)->db, BUSY_TIMEOUT_MS);
}

int connection_open_wal(struct connection *connection) {
    return sqlite3_exec(connection->db, "PRAGMA schema_version", NULL, NULL, NULL);
}

int connection_prepare(struct connection *connection, enum statement statement,
                       sqlite3_stmt **prepared) {
    int code = SQLITE_OK;
    if (!connection->prepared[statement]) {
        code = sqlite3_prepare_v3(connection->db, sql[statement], -1, SQLITE_PREPARE_PERSISTENT,
                                  &connection->prepared[statement], NULL);
    }
    *prepared = connection->prepared[statement];
    return code;
}

int statement_run(sqlite3_stmt *prepared) {
    while (sqlite3_step(prepared) == SQLITE_ROW) {
    }
    return sqlite3_reset(prepared);
}

int connection_checkpoint(struct connection *connection, int patience_ms, bool *copied_all) {
    int mode = patience_ms > 0 ? SQLITE_CHECKPOINT_TRUNCATE : SQLITE_CHECKPOINT_PASSIVE;
    int frames = -1;
    int copied = -1;
    sqlite3_busy_timeout(connection->db, patience_ms);
    int code = sqlite3_wal_checkpoint_v2(connection->db, "main", mode, &frames, &copied);
    sqlite3_busy_timeout(connection->db, BUSY_TIMEOUT_MS);
    // The code does not tell: a passive checkpoint that stops at a reader is OK, and one that has
    // copied everything but cannot empty the WAL is BUSY.
    *copied_all = frames >= 0 && copied == frames;
    return code;
}

// VACUUM INTO reads in one transaction. A stepped backup would start over at every write.
int connection_copy(struct connection *connection, const char *path) {
    sqlite3_stmt *vacuum;
    int code = sqlite3_prepare_v2(connection->db, "VACUUM INTO ?", -1, &vacuum, NULL);
    if (code == SQLITE_OK) {
        sqlite3_bind_text(vacuum, 1, path, -1, SQLITE_STATIC);
        errno = 0;
        code = connection_classify(connection, statement_run(vacuum));
    }
    sqlite3_finalize(vacuum);
    return code;
}

void connection_close(struct connection *connection) {
    if (!connection) {
        return;
    }
    for (size_t i = 0; i < SQL_COUNT; i++) {
        sqlite3_finalize(connection->prepared[i]);
    }
    sqlite3_close(connection->db);
    free(connection);
}

static bool means_full(int cause) {
    return cause == ENOSPC || cause == EDQUOT || cause == EFBIG;
}

int connection_classify(const struct connection *connection, int code) {
    // SQLite does not keep the cause of an error in a commit, but errno still has it. What SQLite
    // does keep may date from an earlier error.
    bool full =
        means_full(errno) || (errno != EIO && means_full(sqlite3_system_errno(connection->db)));
    return code == SQLITE_IOERR && full ? SQLITE_FULL : code;
}

static const char *explain_refusal(int code) {
    switch (code) {
    case STORE_MOVED:
        return "The database file or its folder was moved while the daemon ran, so nothing more is "
               "written. Move it back, or restart the daemon with --db set to its new place.";
    case STORE_DELETED:
        return "The database file was deleted, replaced or moved to another disk while the daemon "
               "ran, so nothing more is written. Restart the daemon on the rescue copy that its "
               "log names.";
    case STORE_WAL_MOVED:
        return "The database's -wal or -shm file was moved or deleted while the daemon ran, so "
               "nothing more is written. Move it back, or restart the daemon.";
    default:
        return "The database file was written over while the daemon ran, so it is no longer used. "
               "Stop the daemon, and restore a backup.";
    }
}

bool store_fail(int code, struct fault *fault) {
    if (code < 0) {
        return FAIL(fault, FAULT_UNAVAILABLE, "database_moved", "%s", explain_refusal(code));
    }
    if (code == SQLITE_NOMEM) {
        return FAIL_NO_MEMORY(fault);
    }
    if (code == SQLITE_FULL) {
        return FAIL(fault, FAULT_EXHAUSTED, "disk_full",
                    "The server's disk is full. Repeat the request once there is space.");
    }
    if (code == SQLITE_CORRUPT) {
        return FAIL_DAMAGED(fault, "The database file is damaged.");
    }
    return FAIL(fault, FAULT_UNAVAILABLE, "storage_error",
                "The database could not be used (%s). It is safe to repeat the request.",
                sqlite3_errstr(code));
}
