// What any correct CMA-ES does.
#include "core/base/random.h"
#include "tests/support/driver.h"
#include "tests/unit/unit.h"

static const char *const kinds[] = {"full", "diagonal", "none"};

static struct driver *start(size_t dimension, const char *kind) {
    return driver_new("{'x0': -1, 'dimension': %zu, 'seed': 7, 'options': {'covariance': '%s'}}",
                      dimension, kind);
}

static double uniform(uint64_t seed, uint64_t draw) {
    double value;
    random_uniforms((struct random_key){seed, RANDOM_RESTART, draw, 0}, &value, 1);
    return value;
}

static double fourth_root_of_rosenbrock(const double *x, size_t n) {
    return pow(function_rosenbrock(x, n), 0.25);
}

TEST(only_ranks_count) {
    for (size_t k = 0; k < COUNT(kinds); k++) {
        struct driver *plain = start(6, kinds[k]);
        struct driver *root = start(6, kinds[k]);
        for (int generation = 0; generation < 100; generation++) {
            assert_true(driver_step(plain, function_rosenbrock));
            assert_true(driver_step(root, fourth_root_of_rosenbrock));
        }
        assert_same_points(plain, root);
        driver_free(plain);
        driver_free(root);
    }
}

static double negated_rosenbrock(const double *x, size_t n) {
    return -function_rosenbrock(x, n);
}

TEST(maximising_is_minimising_the_negative) {
    struct driver *down = driver_new("{'dimension': 4, 'seed': 1, 'stop': {'target': 1e-6}}");
    struct driver *up = driver_new(
        "{'dimension': 4, 'seed': 1, 'stop': {'target': -1e-6}, 'direction': 'maximize'}");
    struct session_status low = driver_run(down, function_rosenbrock);
    struct session_status high = driver_run(up, negated_rosenbrock);
    assert_same_points(down, up);
    assert_int_equal(high.stop_reasons, STOP_TARGET);
    assert_true(high.best->value == -low.best->value);
    driver_free(down);
    driver_free(up);
}

static double with_ties_and_failures(const double *x, size_t n) {
    return x[0] > x[1] + 1 ? NAN : floor(log2(function_sphere(x, n)));
}

TEST(the_order_of_tells_changes_nothing) {
    struct driver *ordered = start(6, "full");
    struct driver *shuffled = start(6, "full");
    for (int generation = 0; generation < 40; generation++) {
        assert_true(driver_step(ordered, with_ties_and_failures));
        uint64_t ids[9];
        assert_int_equal(driver_ask_generation(shuffled), COUNT(ids));
        for (size_t i = 0; i < COUNT(ids); i++) {
            ids[i] = driver_last_id(shuffled) - i;
        }
        for (size_t left = COUNT(ids); left > 0; left--) {
            size_t pick = (size_t)(uniform(left, driver_last_id(shuffled)) * (double)left);
            driver_evaluate(shuffled, ids[pick], with_ties_and_failures);
            ids[pick] = ids[left - 1];
        }
    }
    assert_same_points(ordered, shuffled);
    assert_int_equal(session_status(ordered->session).best->id,
                     session_status(shuffled->session).best->id);
    driver_free(ordered);
    driver_free(shuffled);
}

TEST(the_size_of_the_asks_changes_nothing) {
    const int populations[] = {7, 150};
    for (size_t k = 0; k < COUNT(populations); k++) {
        struct driver *drivers[2];
        for (size_t i = 0; i < 2; i++) {
            drivers[i] = driver_new("{'dimension': 37, 'seed': 0, 'options': {'population': %d}, "
                                    "'stop': {'max_evaluations': 1000}}",
                                    populations[k]);
        }
        driver_run(drivers[0], function_rosenbrock);
        while (driver_step(drivers[1], function_rosenbrock)) {
        }
        assert_same_points(drivers[0], drivers[1]);
        driver_free(drivers[0]);
        driver_free(drivers[1]);
    }
}

TEST(log_sigma_does_not_drift_under_random_ranks) {
    enum { RUNS = 400, GENERATIONS = 100 };
    double sum = 0;
    double squares = 0;
    for (int run = 0; run < RUNS; run++) {
        struct driver *driver = driver_new("{'dimension': 10, 'seed': %d}", run);
        double settled = 0;
        for (int generation = 0; generation < GENERATIONS; generation++) {
            // The path starts at zero, so sigma shrinks a little while it fills.
            settled = generation == 10 ? log(driver_report(driver).sigma) : settled;
            for (size_t left = driver_ask_generation(driver); left > 0; left--) {
                uint64_t id = driver_last_id(driver) + 1 - left;
                driver_tell(driver, id, uniform((uint64_t)run, id));
            }
        }
        double change = log(driver_report(driver).sigma) - settled;
        sum += change;
        squares += change * change;
        driver_free(driver);
    }
    double standard_error = sqrt(squares / RUNS) / sqrt(RUNS);
    assert_between(standard_error, 0.01, 0.1);
    assert_near(sum / RUNS, 0, 3 * standard_error);
}

// In the Hessian's eigenbasis, H^(1/2) C H^(1/2) should be a multiple of the identity.
TEST(the_covariance_becomes_the_inverse_hessian) {
    enum { N = 6 };
    struct driver *driver = driver_new("{'x0': -1, 'dimension': %d, 'seed': 2, 'options': "
                                       "{'population': 30}, 'stop': {'tol_x': 0, 'tol_value': 0}}",
                                       N);
    double average[N][N] = {0};
    for (int generation = -100; generation < 200; generation++) {
        assert_true(driver_step(driver, function_rotated_ellipsoid));
        double product[N][N] = {0};
        double trace = 0;
        for (size_t cell = 0; generation >= 0 && cell < (size_t)N * N; cell++) {
            size_t a = cell / N;
            size_t b = cell % N;
            for (size_t inner = 0; inner < (size_t)N * N; inner++) {
                product[a][b] += rotation_entry(a, inner / N, N) * rotation_entry(b, inner % N, N) *
                                 session_covariance(driver->session, inner / N, inner % N);
            }
            product[a][b] *= sqrt(ellipsoid_coefficient(a, N) * ellipsoid_coefficient(b, N));
            trace += a == b ? product[a][a] : 0;
        }
        for (size_t cell = 0; generation >= 0 && cell < (size_t)N * N; cell++) {
            average[cell / N][cell % N] += product[cell / N][cell % N] * N / trace / 200;
        }
    }
    for (size_t a = 0; a < N; a++) {
        for (size_t b = 0; b < N; b++) {
            assert_near(average[a][b], a == b, 0.2);
        }
    }
    assert_between(driver_report(driver).axis_ratio, 1000 / 2.0, 1000 * 2.0);
    driver_free(driver);
}

TEST(a_tiny_sigma_grows_geometrically) {
    struct driver *driver = driver_new(
        "{'x0': -1, 'dimension': 10, 'sigma0': 1e-9, 'seed': 5, 'stop': {'target': 1e-9}, "
        "'restarts': {'strategy': 'none'}}");
    for (int stretch = 0; stretch < 4; stretch++) {
        double before = driver_report(driver).sigma;
        for (int generation = 0; generation < 15; generation++) {
            driver_step(driver, function_sphere);
        }
        assert_between(driver_report(driver).sigma / before, 8, 1000);
    }
    // The stall kept the covariance from stretching along the slope in the meantime.
    assert_between(driver_report(driver).axis_ratio, 1, 5);
    assert_int_equal(driver_run(driver, function_sphere).stop_reasons, STOP_TARGET);
    driver_free(driver);
}

static double sphere_in_odd_units(const double *x, size_t n) {
    (void)n;
    return pow(x[0] * 0x1p40, 2) + pow(x[1] * 0x1p-40, 2);
}

TEST(each_variable_is_measured_in_its_own_sigma0) {
    struct driver *plain = driver_new("{'x0': [1, 1], 'seed': 4}");
    struct driver *scaled =
        driver_new("{'x0': [%.17g, %.17g], 'sigma0': [%.17g, %.17g], 'seed': 4}", 0x1p-40, 0x1p40,
                   0x1p-40, 0x1p40);
    for (int generation = 0; generation < 20; generation++) {
        driver_step(plain, function_sphere);
        driver_step(scaled, sphere_in_odd_units);
    }
    assert_near(session_status(scaled->session).best->value /
                    session_status(plain->session).best->value,
                1, 1e-9);
    assert_near(driver_report(scaled).axis_ratio, driver_report(plain).axis_ratio, 1e-9);
    driver_free(plain);
    driver_free(scaled);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_ranks_count),
        cmocka_unit_test(maximising_is_minimising_the_negative),
        cmocka_unit_test(the_order_of_tells_changes_nothing),
        cmocka_unit_test(the_size_of_the_asks_changes_nothing),
        cmocka_unit_test(log_sigma_does_not_drift_under_random_ranks),
        cmocka_unit_test(the_covariance_becomes_the_inverse_hessian),
        cmocka_unit_test(a_tiny_sigma_grows_geometrically),
        cmocka_unit_test(each_variable_is_measured_in_its_own_sigma0),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
