// A row is the number of its table, and then each column: whether it has a value, and the value.
#include "server/store/packed_rows.h"

#include "server/store/batch.h"
#include "server/store/records.h"
#include "server/store/state.h"

#include <ctype.h>
#include <string.h>

// A letter per column: n is a row's number, i an integer, r a real, t text and b a blob. A capital
// may be NULL. Exported files depend on this list, so a released entry never changes.
static const struct table {
    enum statement select;
    enum statement insert;
    const char *columns;
} tables[] = {
    {SQL_EXPORT_TRIALS, SQL_IMPORT_TRIAL, "nitRiITTRIITTTIiiBBbB"},
    {SQL_EXPORT_EVENTS, SQL_IMPORT_EVENT, "nitib"},
    {SQL_EXPORT_GENERATIONS, SQL_IMPORT_GENERATION, "niiRRRRRRb"},
    {SQL_EXPORT_SNAPSHOT, SQL_IMPORT_SNAPSHOT, "ninnb"},
    {SQL_EXPORT_SNAPSHOT_PARTS, SQL_IMPORT_SNAPSHOT_PART, "nnb"},
    {SQL_EXPORT_WORKERS, SQL_SEE_WORKER, "ti"},
    {SQL_METRIC_NAMES, SQL_IMPORT_METRIC_NAME, "t"},
};

enum { TABLE_COUNT = sizeof tables / sizeof *tables };

static void pack_column(struct buffer *out, sqlite3_stmt *row, int column, int type) {
    bool has_value = sqlite3_column_type(row, column) != SQLITE_NULL;
    pack_uint(out, has_value);
    if (!has_value) {
        return;
    }
    if (type == 'n' || type == 'i') {
        pack_uint(out, (uint64_t)sqlite3_column_int64(row, column));
    } else if (type == 'r') {
        pack_double(out, sqlite3_column_double(row, column));
    } else {
        const void *data = sqlite3_column_blob(row, column);
        size_t size = data ? (size_t)sqlite3_column_bytes(row, column) : 0;
        pack_uint(out, size);
        buffer_append(out, data, size);
    }
}

static int pack_table(struct connection *reader, size_t table, int64_t session, size_t most,
                      struct buffer *out) {
    sqlite3_stmt *row;
    int code = connection_prepare(reader, tables[table].select, &row);
    if (code != SQLITE_OK) {
        return code;
    }
    sqlite3_bind_int64(row, 1, session);
    while (out->size <= most && sqlite3_step(row) == SQLITE_ROW) {
        pack_uint(out, table);
        for (int i = 0; tables[table].columns[i]; i++) {
            pack_column(out, row, i, tolower(tables[table].columns[i]));
        }
    }
    return sqlite3_reset(row);
}

bool store_pack_rows(struct store *store, int64_t session, size_t most, struct buffer *out,
                     struct fault *fault) {
    struct connection *reader = store_borrow_reader(store, fault);
    if (!reader) {
        return false;
    }
    int code = SQLITE_OK;
    for (size_t table = 0; code == SQLITE_OK && table < TABLE_COUNT; table++) {
        code = pack_table(reader, table, session, most, out);
    }
    store_return_reader(store, reader);
    return (code == SQLITE_OK || store_fail(code, fault)) &&
           (out->size <= most ||
            FAIL(fault, FAULT_TOO_LARGE, "session_too_large", "The session has too many rows."));
}

static void add_bytes(struct store_batch *batch, struct unpacker *in, bool is_text) {
    uint64_t size = unpack_uint(in);
    in->failed |= size > in->size || (is_text && memchr(in->data, 0, size));
    if (!in->failed) {
        (is_text ? batch_sized_text : batch_bytes)(batch, in->data, size);
        in->data += size;
        in->size -= size;
    }
}

static void add_column(struct store_batch *batch, struct unpacker *in, char letter) {
    int type = tolower(letter);
    if (!unpack_bool(in)) {
        in->failed |= type == letter;
        batch_null(batch);
    } else if (type == 'n' || type == 'i') {
        uint64_t most = type == 'n' ? STORE_ROW_NUMBERS - 1 : UINT64_MAX;
        batch_integer(batch, (int64_t)unpack_uint_up_to(in, most));
    } else if (type == 'r') {
        batch_real(batch, unpack_double(in));
    } else {
        add_bytes(batch, in, type == 't');
    }
}

bool store_add_packed_rows(struct store_batch *batch, int64_t session, struct unpacker rows,
                           struct fault *fault) {
    while (rows.size > 0 && !rows.failed) {
        const struct table *table = &tables[unpack_uint_up_to(&rows, TABLE_COUNT - 1)];
        batch_statement(batch, table->insert);
        batch_integer(batch, session);
        for (const char *letter = table->columns; *letter && !rows.failed; letter++) {
            add_column(batch, &rows, *letter);
        }
    }
    return (!rows.failed || FAIL_DAMAGED(fault, "A row does not read back.")) &&
           (!batch->statements.failed || FAIL_NO_MEMORY(fault));
}
