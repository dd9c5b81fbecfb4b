// SQLite's plans for the store's statements.
#include "server/store/schema.h"
#include "server/store/statements.h"
#include "tests/unit/unit.h"

#include <string.h>

static bool reads_a_whole_history(sqlite3 *db, const char *statement) {
    static const char *const scans[] = {"SCAN trials", "SCAN events", "SCAN generations"};
    char *text = sqlite3_mprintf("EXPLAIN QUERY PLAN %s", statement);
    sqlite3_stmt *plan;
    assert_int_equal(sqlite3_prepare_v2(db, text, -1, &plan, NULL), SQLITE_OK);
    bool found = false;
    while (sqlite3_step(plan) == SQLITE_ROW) {
        for (size_t i = 0; i < COUNT(scans); i++) {
            found |= strstr((const char *)sqlite3_column_text(plan, 3), scans[i]) != NULL;
        }
    }
    sqlite3_finalize(plan);
    sqlite3_free(text);
    return found;
}

TEST(no_statement_reads_the_rows_of_every_session) {
    struct connection *connection;
    struct fault fault;
    assert_int_equal(connection_open(":memory:", SQLITE_OPEN_READWRITE, &connection), SQLITE_OK);
    assert_true(schema_prepare(connection->db, ":memory:", &fault));
    assert_true(reads_a_whole_history(connection->db, "SELECT * FROM trials WHERE session = 1"));
    for (enum statement statement = 0; statement < SQL_COUNT; statement++) {
        sqlite3_stmt *prepared;
        assert_int_equal(connection_prepare(connection, statement, &prepared), SQLITE_OK);
        if (reads_a_whole_history(connection->db, sqlite3_sql(prepared))) {
            fail_msg("%s", sqlite3_sql(prepared));
        }
    }
    connection_close(connection);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_statement_reads_the_rows_of_every_session),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
