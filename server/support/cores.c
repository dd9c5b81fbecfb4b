#include "server/support/cores.h"

#include <sched.h>
#include <unistd.h>

void cores_spare_one(bool spare) {
    static _Thread_local bool is_sparing;
    cpu_set_t cores;
    if (spare == is_sparing || sched_getaffinity(getpid(), sizeof cores, &cores) != 0) {
        return;
    }
    size_t last = CPU_SETSIZE - 1;
    while (last > 0 && !CPU_ISSET(last, &cores)) {
        last--;
    }
    if (spare && CPU_COUNT(&cores) > 1) {
        CPU_CLR(last, &cores);
    }
    sched_setaffinity(0, sizeof cores, &cores);
    is_sparing = spare;
}
