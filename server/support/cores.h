// Which of the daemon's cores a thread runs on.
#pragma once

#include <stdbool.h>

// Keeps the calling thread off the last of the main thread's cores, unless that is the only one, or
// lets it back on. Not for the main thread, except to pass false.
void cores_spare_one(bool spare);
