#include "server/http/deputy.h"

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/timerfd.h>
#include <unistd.h>

enum { PATIENCE_NANOSECONDS = 1000000, AT_ONCE = 1, OFF = 0 };

struct deputy {
    struct deputy_loop loop;
    int alarm;
    pthread_t thread;
    pthread_mutex_t loop_mutex;
    _Atomic bool is_lent;
    _Atomic bool is_stopping;
};

static void set_alarm(const struct deputy *deputy, long nanoseconds) {
    timerfd_settime(deputy->alarm, 0, &(struct itimerspec){.it_value.tv_nsec = nanoseconds}, NULL);
}

static void *deputy_main(void *argument) {
    struct deputy *deputy = argument;
    while (!deputy->is_stopping) {
        uint64_t ignored;
        // NOLINTNEXTLINE(clang-analyzer-unix.BlockInCriticalSection): a failed trylock holds none
        (void)!read(deputy->alarm, &ignored, sizeof ignored);
        // Waiting for an owner who is back already would mean taking over as soon as it leaves.
        if (deputy->is_lent && pthread_mutex_trylock(&deputy->loop_mutex) == 0) {
            while (deputy->is_lent) {
                deputy->loop.take_turn(deputy->loop.context);
            }
            pthread_mutex_unlock(&deputy->loop_mutex);
        }
    }
    return NULL;
}

struct deputy *deputy_start(struct deputy_loop loop) {
    struct deputy *deputy = malloc(sizeof *deputy);
    if (!deputy) {
        return NULL;
    }
    *deputy = (struct deputy){.loop = loop,
                              .alarm = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC),
                              .loop_mutex = PTHREAD_MUTEX_INITIALIZER};
    if (deputy->alarm < 0 || pthread_create(&deputy->thread, NULL, deputy_main, deputy) != 0) {
        close(deputy->alarm);
        free(deputy);
        return NULL;
    }
    pthread_mutex_lock(&deputy->loop_mutex);
    return deputy;
}

void deputy_lend_loop(struct deputy *deputy) {
    deputy->is_lent = true;
    pthread_mutex_unlock(&deputy->loop_mutex);
    set_alarm(deputy, PATIENCE_NANOSECONDS);
}

void deputy_reclaim_loop(struct deputy *deputy) {
    set_alarm(deputy, OFF);
    deputy->is_lent = false;
    if (pthread_mutex_trylock(&deputy->loop_mutex) != 0) {
        eventfd_write(deputy->loop.wake_signal, 1);
        pthread_mutex_lock(&deputy->loop_mutex);
    }
}

void deputy_stop(struct deputy *deputy) {
    if (!deputy) {
        return;
    }
    deputy->is_stopping = true;
    set_alarm(deputy, AT_ONCE);
    pthread_join(deputy->thread, NULL);
    pthread_mutex_unlock(&deputy->loop_mutex);
    close(deputy->alarm);
    free(deputy);
}
