#include "server/support/clock.h"

#include <time.h>

static int64_t read_clock(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

int64_t clock_wall(void) {
    return read_clock(CLOCK_REALTIME) / 1000;
}

int64_t clock_steady(void) {
    return read_clock(CLOCK_MONOTONIC) / 1000;
}

int64_t clock_steady_microseconds(void) {
    return read_clock(CLOCK_MONOTONIC);
}

void clock_format(int64_t wall, char text[CLOCK_TEXT_SIZE]) {
    time_t seconds = (time_t)(wall / 1000);
    struct tm parts;
    if (!gmtime_r(&seconds, &parts) ||
        !strftime(text, CLOCK_TEXT_SIZE, "%Y-%m-%dT%H:%M:%SZ", &parts)) {
        text[0] = '\0';
    }
}
