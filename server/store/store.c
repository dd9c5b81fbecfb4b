// Opening and closing the file, and lending out read connections.
#include "server/store/schema.h"
#include "server/store/state.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static bool refuse_path(const char *action, const char *path, struct fault *fault) {
    char reason[128];
    return FAIL(fault, FAULT_INVALID, "bad_database", "Cannot %s %s: %s.", action, path,
                strerror_r(errno, reason, sizeof reason));
}

// The full path also keeps SQLite from reading a name such as ":memory:" as anything but a file.
static bool resolve_path(struct store *store, const char *path, struct fault *fault) {
    struct stat found;
    if (stat(path, &found) != 0) {
        int file = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0644);
        if (file < 0) {
            return refuse_path("create", path, fault);
        }
        close(file);
    } else if (!S_ISREG(found.st_mode)) {
        return FAIL(fault, FAULT_INVALID, "bad_database",
                    "%s is not a regular file. Give --db the name of one, such as cmaesd.db.",
                    path);
    }
    store->path = realpath(path, NULL);
    return store->path || refuse_path("open", path, fault);
}

// The lock is on a file of its own: closing any descriptor of the database drops SQLite's locks.
static bool lock_out_others(struct store *store, struct fault *fault) {
    char *lock_path;
    if (asprintf(&lock_path, "%s.lock", store->path) < 0) {
        return FAIL_NO_MEMORY(fault);
    }
    store->lock_file = open(lock_path, O_RDWR | O_CREAT | O_CLOEXEC, 0644);
    bool ok = store->lock_file >= 0 || refuse_path("create", lock_path, fault);
    if (ok && flock(store->lock_file, LOCK_EX | LOCK_NB) != 0) {
        ok = errno == EWOULDBLOCK
                 ? FAIL(fault, FAULT_CONFLICT, "database_in_use",
                        "%s is already in use by another cmaesd. Stop that one, or choose another "
                        "file with --db.",
                        store->path)
                 : refuse_path("lock", lock_path, fault);
    }
    free(lock_path);
    return ok;
}

static bool start_writer(struct store *store, struct fault *fault) {
    int code = connection_open(store->path, SQLITE_OPEN_READWRITE, &store->writer);
    if (code != SQLITE_OK) {
        return FAIL(fault, FAULT_INVALID, "bad_database", "Cannot open %s: %s.", store->path,
                    sqlite3_errstr(code));
    }
    // Until the file is known to be ours, closing it must not fold another program's WAL into it.
    sqlite3_db_config(store->writer->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    if (!schema_prepare(store->writer->db, store->path, fault)) {
        return false;
    }
    sqlite3_db_config(store->writer->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);
    store_remove_backup(store);
    // A crash may have left a commit written but not synced. Replies are about to rely on it.
    connection_checkpoint(store->writer);
    store->writer_started =
        pthread_create(&store->writer_thread, NULL, store_writer_main, store) == 0;
    return store->writer_started || FAIL_NO_MEMORY(fault);
}

struct store *store_open(const char *path, struct fault *fault) {
    struct store *store = malloc(sizeof *store);
    if (!store) {
        (void)FAIL_NO_MEMORY(fault);
        return NULL;
    }
    // Its statistics take a lock for every allocation. Too late to ask is no harm.
    sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
    *store = (struct store){
        .lock_file = -1,
        .mutex = PTHREAD_MUTEX_INITIALIZER,
        .submitted = PTHREAD_COND_INITIALIZER,
        .committed = PTHREAD_COND_INITIALIZER,
        .waiting_end = &store->waiting,
    };
    if (!resolve_path(store, path, fault) || !schema_screen(store->path, fault) ||
        !lock_out_others(store, fault) || !start_writer(store, fault)) {
        store_close(store);
        return NULL;
    }
    return store;
}

void store_close(struct store *store) {
    if (!store) {
        return;
    }
    if (store->writer_started) {
        pthread_mutex_lock(&store->mutex);
        store->closing = true;
        pthread_cond_signal(&store->submitted);
        pthread_mutex_unlock(&store->mutex);
        pthread_join(store->writer_thread, NULL);
    }
    while (store->idle_readers) {
        struct connection *reader = store->idle_readers;
        store->idle_readers = reader->next_idle;
        connection_close(reader);
    }
    // Last, so that it folds the WAL into the file.
    connection_close(store->writer);
    if (store->lock_file >= 0) {
        close(store->lock_file);
    }
    free(store->path);
    free(store);
}

struct connection *store_borrow_reader(struct store *store, struct fault *fault) {
    pthread_mutex_lock(&store->mutex);
    struct connection *reader = store->idle_readers;
    if (reader) {
        store->idle_readers = reader->next_idle;
    }
    pthread_mutex_unlock(&store->mutex);
    if (!reader) {
        int code = connection_open(store->path, SQLITE_OPEN_READONLY, &reader);
        if (code != SQLITE_OK) {
            store_fail(code, fault);
        }
    }
    return reader;
}

void store_return_reader(struct store *store, struct connection *reader) {
    pthread_mutex_lock(&store->mutex);
    reader->next_idle = store->idle_readers;
    store->idle_readers = reader;
    pthread_mutex_unlock(&store->mutex);
}
