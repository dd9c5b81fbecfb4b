// The closing rule, and recovery from snapshots and events.
#include "core/base/random.h"
#include "core/session/recovery.h"
#include "tests/support/driver.h"
#include "tests/unit/unit.h"

static uint64_t generation_of(const struct driver *driver) {
    return session_status(driver->session).generation;
}

static void evaluate_range(struct driver *driver, uint64_t first, uint64_t last) {
    for (uint64_t id = first; id <= last; id++) {
        driver_evaluate(driver, id, function_sphere);
    }
}

TEST(a_generation_waits_for_its_batch_but_not_past_the_next_ask) {
    struct driver *driver = driver_new("{'dimension': 2, 'seed': 1}");
    driver_ask(driver, 24);
    evaluate_range(driver, 1, 23);
    assert_int_equal(generation_of(driver), 0);
    evaluate_range(driver, 24, 24);
    assert_int_equal(generation_of(driver), 1);

    driver_ask(driver, 7);
    evaluate_range(driver, 26, 31);
    assert_int_equal(generation_of(driver), 1);
    driver_ask(driver, 1);
    assert_int_equal(driver_trial(driver, 32)->generation, 2);
    driver_free(driver);
}

TEST(a_whole_generation_is_what_is_lacking) {
    struct driver *driver = driver_new("{'dimension': 2, 'seed': 1}");
    driver_ask(driver, 3);
    evaluate_range(driver, 1, 1);
    driver_skip(driver, 2);
    assert_int_equal(driver_ask_generation(driver), 4);
    assert_int_equal(driver_ask_generation(driver), 6);
    driver_free(driver);
}

TEST(a_result_of_an_earlier_run_is_recorded_but_not_learned_from) {
    struct driver *driver = driver_new("{'dimension': 2, 'seed': 1}");
    driver_ask(driver, 6);
    struct fault fault;
    assert_true(
        session_restart(driver->session, &(struct restart_request){.population = 6}, &fault));
    evaluate_range(driver, 1, 6);
    assert_int_equal(generation_of(driver), 0);
    assert_int_equal(session_status(driver->session).evaluations, 6);
    assert_non_null(session_status(driver->session).best);
    driver_free(driver);
}

TEST(the_search_converges_when_every_result_is_late) {
    enum { WORKERS = 30 };
    struct driver *driver =
        driver_new("{'x0': -1, 'dimension': 10, 'seed': 1, 'stop': {'target': 1e-9}}");
    driver_ask(driver, WORKERS);
    for (uint64_t id = 1; !session_status(driver->session).stop_reasons; id++) {
        driver_evaluate(driver, id, function_rotated_ellipsoid);
        driver_ask(driver, 1);
    }
    struct session_status status = session_status(driver->session);
    assert_int_equal(status.restarts, 0);
    assert_between(status.evaluations, 0, 3 * 4030);
    driver_free(driver);
}

// One step of a careless client, the same for the same step number.
static void act(struct driver *driver, uint64_t step) {
    double dice[2];
    random_uniforms((struct random_key){99, RANDOM_RESTART, step, 0}, dice, 2);
    struct fault fault;
    if (dice[0] < 0.1) {
        driver_ask(driver, 1 + (size_t)(4 * dice[1]));
    } else if (dice[0] < 0.1005) {
        struct restart_request request = {.origin = ORIGIN_RANDOM, .population = 5};
        assert_true(session_restart(driver->session, &request, &fault));
    } else if (dice[0] < 0.105) {
        struct spec_change change = {.stop = stop_rules_default(), .description = "revised"};
        change.stop.tol_x = dice[1] / 10;
        assert_true(session_change_spec(driver->session, &change, &fault));
    } else if (dice[0] < 0.13) {
        driver_ask_and_expire(driver);
    } else if (driver_last_id(driver) > 0) {
        uint64_t id = driver_last_id(driver) - (uint64_t)(12 * dice[1]) % driver_last_id(driver);
        enum trial_status status = driver_trial(driver, id)->status;
        if (status == TRIAL_PENDING && dice[0] < 0.2) {
            driver_skip(driver, id);
        } else if (!trial_status_is_evaluation(status) && dice[0] < 0.25) {
            driver_tell(driver, id, NAN);
        } else if (!trial_status_is_evaluation(status)) {
            driver_evaluate(driver, id, function_sphere);
        }
    }
}

TEST(a_recovered_session_goes_on_exactly_as_one_that_never_stopped) {
    static const char *const specs[] = {
        "'lower': [-1, 2, null], 'upper': [1, 2, 4], 'dimension':3, 'restarts':{'strategy':'ipop'}",
        "'dimension': 4, 'options': {'covariance': 'diagonal'}, 'restarts': {'strategy': 'local'}",
        "'dimension': 2, 'parallel': 'generational', 'restarts': {'strategy': 'local'}",
        "'dimension': 150",
        "'dimension': 2, 'algorithm': 'auto', 'restarts': {'strategy': 'bipop'}",
        "'dimension': 3, 'options': {'noise': true, 'diagonal_decoding': true}",
    };
    for (size_t i = 0; i < COUNT(specs); i++) {
        struct driver *steady = driver_new("{'seed': 8, %s}", specs[i]);
        struct driver *crashing = driver_new("{'seed': 8, %s}", specs[i]);
        struct buffer snapshot = {0};
        size_t snapshot_events = 0;
        for (uint64_t step = 1; step <= 6000; step++) {
            act(steady, step);
            act(crashing, step);
            if (step % 331 == 0) {
                buffer_free(&snapshot);
                snapshot = driver_snapshot(crashing);
                snapshot_events = crashing->event_count;
            }
            if (step % 97 == 0) {
                driver_recover(crashing, snapshot.size ? &snapshot : NULL, snapshot_events);
            }
        }
        driver_recover(crashing, NULL, 0);
        assert_null(crashing->carried_over);
        assert_between(generation_of(steady), 30, 1000);
        assert_same_points(steady, crashing);
        struct buffer states[] = {driver_snapshot(steady), driver_snapshot(crashing)};
        assert_int_equal(states[0].size, states[1].size);
        assert_memory_equal(states[0].data, states[1].data, states[0].size);
        buffer_free(&states[0]);
        buffer_free(&states[1]);
        buffer_free(&snapshot);
        driver_free(steady);
        driver_free(crashing);
    }
}

// The update takes the steps that the asks worked out, and a replay has made no asks.
TEST(whole_generations_replay_to_the_bit) {
    static const char *const specs[] = {
        "'dimension': 10",
        "'dimension': 53",
        "'dimension': 53, 'options': {'active': false}",
        "'dimension': 10, 'options': {'population': 70}",
    };
    for (size_t i = 0; i < COUNT(specs); i++) {
        struct driver *steady = driver_new("{'seed': 8, %s}", specs[i]);
        struct driver *crashing = driver_new("{'seed': 8, %s}", specs[i]);
        for (size_t generation = 0; generation < 12; generation++) {
            driver_step(steady, function_rosenbrock);
            driver_step(crashing, function_rosenbrock);
            driver_recover(crashing, NULL, 0);
        }
        assert_same_points(steady, crashing);
        driver_free(steady);
        driver_free(crashing);
    }
}

TEST(a_snapshot_that_is_cut_short_is_refused) {
    struct driver *driver = driver_new("{'dimension': 2, 'seed': 1, 'description': 'text'}");
    driver_ask(driver, 9);
    evaluate_range(driver, 1, 3);
    struct buffer snapshot = driver_snapshot(driver);
    for (size_t size = 0; size < snapshot.size; size++) {
        driver_recover(driver, NULL, driver->event_count);
        struct unpacker in = {.data = (const unsigned char *)snapshot.data, .size = size};
        struct fault fault;
        assert_false(session_load(driver->session, in, &fault));
        assert_int_equal(fault.kind, FAULT_DAMAGED);
    }
    buffer_free(&snapshot);
    driver_free(driver);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_generation_waits_for_its_batch_but_not_past_the_next_ask),
        cmocka_unit_test(a_whole_generation_is_what_is_lacking),
        cmocka_unit_test(a_result_of_an_earlier_run_is_recorded_but_not_learned_from),
        cmocka_unit_test(the_search_converges_when_every_result_is_late),
        cmocka_unit_test(a_recovered_session_goes_on_exactly_as_one_that_never_stopped),
        cmocka_unit_test(whole_generations_replay_to_the_bit),
        cmocka_unit_test(a_snapshot_that_is_cut_short_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
