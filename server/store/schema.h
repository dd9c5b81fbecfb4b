// The tables, and how a file of an older format becomes one of the current format.
#pragma once

#include "server/store/statements.h"

// Checks that the file is ours, sets the connection up for durable writes, and migrates.
bool schema_prepare(sqlite3 *db, const char *path, struct fault *fault);
