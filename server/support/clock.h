// The two clocks, in milliseconds unless the name says otherwise.
#pragma once

#include <stdint.h>

enum { CLOCK_TEXT_SIZE = 32 };

// Since 1970. For stamps only: it can jump.
int64_t clock_wall(void);
// Since some moment. For deadlines.
int64_t clock_steady(void);
int64_t clock_steady_microseconds(void);
// RFC 3339 in UTC, to the second.
void clock_format(int64_t wall, char text[CLOCK_TEXT_SIZE]);
