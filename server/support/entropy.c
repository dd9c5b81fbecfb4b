#include "server/support/entropy.h"

#include <errno.h>
#include <sys/random.h>

uint64_t entropy_draw(void) {
    uint64_t value = 0;
    while (getrandom(&value, sizeof value, 0) < 0 && errno == EINTR) {
    }
    return value;
}
