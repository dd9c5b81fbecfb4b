// Scripts rely on these numbers. The help text and the man page list them.
#pragma once

enum exit_status {
    EXIT_OK = 0,
    EXIT_FAILED = 1,
    EXIT_USAGE = 2,
    EXIT_UNAVAILABLE = 3,
    EXIT_NOT_FOUND = 4,
    EXIT_CONFLICT = 5,
    EXIT_DENIED = 6,
    EXIT_CANNOT_START = 127,
    EXIT_SIGNALLED = 128, // plus the signal's number
};
