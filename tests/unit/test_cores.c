#include "server/support/cores.h"
#include "tests/unit/unit.h"

#include <pthread.h>
#include <sched.h>

static int core_count(void) {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : -1;
}

static void *spare_and_return(void *argument) {
    int *counts = argument;
    cores_spare_one(true);
    counts[0] = core_count();
    cores_spare_one(false);
    counts[1] = core_count();
    return NULL;
}

static void assert_counts(int sparing, int after) {
    int counts[2];
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, spare_and_return, counts), 0);
    pthread_join(thread, NULL);
    assert_int_equal(counts[0], sparing);
    assert_int_equal(counts[1], after);
}

TEST(a_thread_leaves_one_core_and_comes_back) {
    int all = core_count();
    assert_counts(all > 1 ? all - 1 : 1, all);
    assert_int_equal(core_count(), all);
}

TEST(a_daemon_kept_to_one_core_stays_on_it) {
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET((size_t)sched_getcpu(), &one);
    assert_int_equal(sched_setaffinity(0, sizeof one, &one), 0);
    assert_counts(1, 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_thread_leaves_one_core_and_comes_back),
        cmocka_unit_test(a_daemon_kept_to_one_core_stays_on_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
