// The tables, and how a file of an older format becomes one of the current format.
#pragma once

#include "server/store/statements.h"

// Refuses a file whose header shows it to be another program's. SQLite is not asked, since just
// opening a file may roll its journal back.
bool schema_screen(const char *path, struct fault *fault);
// Checks that the file is ours, sets the connection up for durable writes, and migrates.
bool schema_prepare(sqlite3 *db, const char *path, struct fault *fault);
