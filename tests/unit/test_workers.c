// Many workers: the population that follows the lag, and generational mode.
#include "tests/support/simulation.h"
#include "tests/unit/unit.h"

#include <string.h>

static bool warns(const struct driver *driver, const char *code) {
    struct notice notices[SESSION_MAX_NOTICES];
    size_t count = session_warnings(driver->session, notices);
    while (count > 0 && strcmp(notices[count - 1].code, code) != 0) {
        count--;
    }
    return count > 0;
}

static size_t population_of(const struct driver *driver) {
    return session_status(driver->session).population;
}

// Keeps this many trials out, and tells the oldest each time.
static void keep_busy(struct driver *driver, size_t workers, size_t results) {
    uint64_t oldest = driver_last_id(driver) + 1;
    for (size_t i = 0; i < workers + results; i++) {
        if (i >= workers) {
            driver_evaluate(driver, oldest++, function_rosenbrock);
        }
        driver_ask(driver, 1);
    }
}

TEST(the_population_follows_the_lag_up_and_down) {
    struct driver *driver = driver_new("{'dimension': 10, 'seed': 1}");
    keep_busy(driver, 121, 1500);
    assert_int_equal(population_of(driver), 40);
    assert_false(warns(driver, "population_too_small"));
    // The 121 that are still out are abandoned.
    keep_busy(driver, 1, 600);
    assert_int_equal(population_of(driver), 10);
    driver_free(driver);
}

TEST(whole_batches_are_no_lag) {
    struct driver *driver = driver_new("{'dimension': 10, 'seed': 1}");
    for (int plate = 0; plate < 5; plate++) {
        for (size_t left = driver_ask(driver, 384); left > 0; left--) {
            driver_evaluate(driver, driver_last_id(driver) + 1 - left, function_sphere);
        }
    }
    assert_int_equal(population_of(driver), 10);
    driver_free(driver);
}

TEST(a_population_that_the_user_set_stays_and_gets_a_warning) {
    struct driver *driver =
        driver_new("{'dimension': 10, 'seed': 1, 'options': {'population': 10}}");
    keep_busy(driver, 20, 200);
    assert_false(warns(driver, "population_too_small"));
    keep_busy(driver, 120, 400);
    assert_int_equal(population_of(driver), 10);
    assert_true(warns(driver, "population_too_small"));
    driver_free(driver);
}

TEST(async_is_sooner_than_waiting_for_generations) {
    const struct {
        size_t workers;
        double speedup;
    } cases[] = {{40, 2}, {160, 3}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct simulation simulation = {function_rotated_ellipsoid, 10, cases[i].workers,
                                        DURATION_LOG_NORMAL, false};
        double eager = simulation_measure(&simulation, 3).time;
        simulation.generational = true;
        assert_between(simulation_measure(&simulation, 3).time / eager, cases[i].speedup, 10);
    }
}

TEST(async_converges_under_strain) {
    const struct simulation cases[] = {
        {function_rotated_ellipsoid, 3, 200, DURATION_LOG_NORMAL, false},
        {function_rotated_ellipsoid, 10, 40, DURATION_HEAVY_TAILED, false},
        {function_rotated_ellipsoid, 10, 40, DURATION_HALF_SLOW, false},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_int_equal(simulation_measure(&cases[i], 5).solved, 5);
    }
}

static struct driver *generational(void) {
    return driver_new("{'dimension': 5, 'seed': 6, 'parallel': 'generational', 'options': "
                      "{'population': 20}, 'stop': {'max_evaluations': 12000}}");
}

TEST(generational_points_do_not_depend_on_the_workers) {
    struct driver *alone = generational();
    struct driver *crowd = generational();
    driver_run(alone, function_rosenbrock);
    simulation_drive(&(struct simulation){function_rosenbrock, 5, 16, DURATION_HEAVY_TAILED, true},
                     crowd, 1);
    assert_between(session_status(crowd->session).restarts, 1, 9);
    assert_same_points(alone, crowd);
    driver_free(alone);
    driver_free(crowd);
}

static bool same_point(const struct driver *driver, uint64_t a, uint64_t b) {
    return driver_trial(driver, a)->point[0] == driver_trial(driver, b)->point[0];
}

TEST(nor_on_lost_and_returned_trials) {
    struct driver *calm = generational();
    struct driver *troubled = generational();
    for (int i = 0; i < 200; i++) {
        driver_ask(calm, 1);
        driver_evaluate(calm, driver_last_id(calm), function_sphere);
        uint64_t lost = i % 3 == 0 ? driver_ask_and_expire(troubled) : 0;
        driver_ask(troubled, 1);
        if (i % 5 == 0) {
            driver_skip(troubled, driver_last_id(troubled));
            driver_ask(troubled, 1);
        }
        // The worker that was given up on comes back first, and its stand-in reports too.
        if (lost && i % 2 == 0) {
            driver_evaluate(troubled, lost, function_sphere);
        }
        driver_evaluate(troubled, driver_last_id(troubled), function_sphere);
        assert_memory_equal(driver_trial(calm, driver_last_id(calm))->point,
                            driver_trial(troubled, driver_last_id(troubled))->point,
                            5 * sizeof(double));
    }
    driver_free(calm);
    driver_free(troubled);
}

TEST(a_point_expires_twice_and_then_fails_until_a_real_result_comes) {
    struct driver *driver = generational();
    for (uint64_t id = 1; id <= 3; id++) {
        assert_int_equal(driver_ask_and_expire(driver), id);
        assert_true(same_point(driver, 1, id));
        assert_int_equal(driver_trial(driver, id)->status, id < 3 ? TRIAL_EXPIRED : TRIAL_FAILED);
    }
    assert_int_equal(driver_ask_generation(driver), 19);
    assert_int_equal(driver_ask(driver, 1), 0);
    driver_evaluate(driver, 3, function_sphere);
    for (uint64_t id = 4; id <= 22; id++) {
        driver_evaluate(driver, id, function_sphere);
    }
    struct driver *calm = generational();
    driver_step(calm, function_sphere);
    assert_memory_equal(driver_report(driver).mean, driver_report(calm).mean, 5 * sizeof(double));
    assert_int_equal(session_status(driver->session).trials[TRIAL_FAILED], 0);
    driver_free(calm);
    driver_free(driver);
}

TEST(a_point_that_is_skipped_three_times_gives_way_to_a_new_one) {
    struct driver *driver = generational();
    for (uint64_t id = 1; id <= 3; id++) {
        driver_ask(driver, 1);
        driver_skip(driver, id);
    }
    assert_int_equal(driver_ask_generation(driver), 20);
    assert_true(same_point(driver, 1, 3));
    assert_false(same_point(driver, 1, 4));
    driver_free(driver);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_population_follows_the_lag_up_and_down),
        cmocka_unit_test(whole_batches_are_no_lag),
        cmocka_unit_test(a_population_that_the_user_set_stays_and_gets_a_warning),
        cmocka_unit_test(async_is_sooner_than_waiting_for_generations),
        cmocka_unit_test(async_converges_under_strain),
        cmocka_unit_test(generational_points_do_not_depend_on_the_workers),
        cmocka_unit_test(nor_on_lost_and_returned_trials),
        cmocka_unit_test(a_point_expires_twice_and_then_fails_until_a_real_result_comes),
        cmocka_unit_test(a_point_that_is_skipped_three_times_gives_way_to_a_new_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
