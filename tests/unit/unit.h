// cmocka, with the headers that it expects before it, and comparisons of doubles.
#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define TEST(name) static void name(__attribute__((unused)) void **state)
#define COUNT(array) (sizeof(array) / sizeof *(array))

#define assert_between(value, low, high)                                                           \
    do {                                                                                           \
        double measured_ = (double)(value);                                                        \
        if (!(measured_ >= (low) && measured_ <= (high))) {                                        \
            fail_msg("%s is %.17g, not from %.17g to %.17g", #value, measured_, (double)(low),     \
                     (double)(high));                                                              \
        }                                                                                          \
    } while (0)

#define assert_near(value, expected, tolerance)                                                    \
    assert_between(value, (expected) - (tolerance), (expected) + (tolerance))

// Of two drivers of tests/support/driver.h, to the bit.
#define assert_same_points(a, b)                                                                   \
    do {                                                                                           \
        assert_int_equal(driver_last_id(a), driver_last_id(b));                                    \
        for (uint64_t id_ = 1; id_ <= driver_last_id(a); id_++) {                                  \
            assert_memory_equal(driver_trial(a, id_)->point, driver_trial(b, id_)->point,          \
                                session_spec((a)->session)->space.count * sizeof(double));         \
        }                                                                                          \
    } while (0)
