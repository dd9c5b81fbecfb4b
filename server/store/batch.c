#include "server/store/batch.h"

#include <string.h>

// Text and blobs have their bytes after it.
struct argument {
    int type;
    union {
        int64_t integer;
        double real;
        size_t size;
    };
};

static void add_argument(struct store_batch *batch, struct argument argument) {
    buffer_append(&batch->statements, &argument, sizeof argument);
}

void batch_statement(struct store_batch *batch, enum statement statement) {
    buffer_append_byte(&batch->statements, (char)statement);
}

void batch_null(struct store_batch *batch) {
    batch_text(batch, NULL);
}

void batch_integer(struct store_batch *batch, int64_t value) {
    add_argument(batch, (struct argument){SQLITE_INTEGER, .integer = value});
}

void batch_real(struct store_batch *batch, double value) {
    add_argument(batch, (struct argument){SQLITE_FLOAT, .real = value});
}

void batch_text(struct store_batch *batch, const char *text) {
    size_t size = text ? strlen(text) : 0;
    add_argument(batch, (struct argument){text ? SQLITE_TEXT : SQLITE_NULL, .size = size});
    buffer_append(&batch->statements, text, size);
}

void batch_sized_text(struct store_batch *batch, const void *text, size_t size) {
    add_argument(batch, (struct argument){SQLITE_TEXT, .size = size});
    buffer_append(&batch->statements, text, size);
}

void batch_bytes(struct store_batch *batch, const void *data, size_t size) {
    add_argument(batch, (struct argument){SQLITE_BLOB, .size = size});
    buffer_append(&batch->statements, data, size);
}

size_t batch_begin_blob(struct store_batch *batch, enum blob_layout layout) {
    add_argument(batch, (struct argument){SQLITE_BLOB, .size = 0});
    return blob_begin(&batch->statements, layout);
}

void batch_end_blob(struct store_batch *batch, size_t start) {
    struct buffer *statements = &batch->statements;
    blob_end(statements, start);
    if (!statements->failed) {
        struct argument argument = {SQLITE_BLOB, .size = statements->size - start};
        memcpy(statements->data + start - sizeof argument, &argument, sizeof argument);
    }
}

static int bind_next(sqlite3_stmt *prepared, int position, const char **cursor) {
    struct argument argument;
    memcpy(&argument, *cursor, sizeof argument);
    const char *bytes = *cursor += sizeof argument;
    switch (argument.type) {
    case SQLITE_INTEGER:
        return sqlite3_bind_int64(prepared, position, argument.integer);
    case SQLITE_FLOAT:
        return sqlite3_bind_double(prepared, position, argument.real);
    case SQLITE_TEXT:
        *cursor += argument.size;
        return sqlite3_bind_text64(prepared, position, bytes, argument.size, SQLITE_STATIC,
                                   SQLITE_UTF8);
    case SQLITE_BLOB:
        *cursor += argument.size;
        return sqlite3_bind_blob64(prepared, position, bytes, argument.size, SQLITE_STATIC);
    default:
        return sqlite3_bind_null(prepared, position);
    }
}

int batch_run(const struct store_batch *batch, struct connection *connection) {
    const char *cursor = batch->statements.data;
    int code = SQLITE_OK;
    while (code == SQLITE_OK &&
           (size_t)(cursor - batch->statements.data) < batch->statements.size) {
        sqlite3_stmt *prepared;
        code = connection_prepare(connection, (enum statement) * cursor++, &prepared);
        for (int i = 1; code == SQLITE_OK && i <= sqlite3_bind_parameter_count(prepared); i++) {
            code = bind_next(prepared, i, &cursor);
        }
        if (code == SQLITE_OK) {
            code = statement_run(prepared);
        }
    }
    return code;
}
