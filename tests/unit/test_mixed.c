// Steps, categories, linear constraints and warm starts, as the search sees them.
#include "core/base/random.h"
#include "core/base/vector.h"
#include "core/session/state.h"
#include "core/space/projection.h"
#include "tests/support/driver.h"
#include "tests/unit/unit.h"

#define ONE_RUN "'algorithm': 'cma-es', 'restarts': {'strategy': 'none'}"
#define REAL(name) "{'name': '" name "', 'min': -5, 'max': 5}"
#define INTEGER(name)                                                                              \
    "{'name': '" name "', 'type': 'integer', 'min': -10, 'max': 10, 'sigma0': 0.01}"

static void assert_always_solves(const char *fields, objective *function, uint64_t within) {
    for (int seed = 0; seed < 10; seed++) {
        struct driver *driver =
            driver_new("{'seed': %d, 'stop': {'target': 1e-9}, " ONE_RUN ", %s}", seed, fields);
        struct session_status status = driver_run(driver, function);
        assert_int_equal(status.stop_reasons & STOP_TARGET, STOP_TARGET);
        assert_between(status.evaluations, 1, within);
        driver_free(driver);
    }
}

static double everything_at_two(const double *x, size_t n) {
    double sum = 0;
    for (size_t i = 0; i < n; i++) {
        sum += (x[i] - 2) * (x[i] - 2);
    }
    return sum;
}

// Their sigma0 is far below one step: without a margin they would never move.
TEST(integers_do_not_freeze) {
    assert_always_solves(
        "'parameters': [" REAL("a") "," REAL("b") "," INTEGER("i") "," INTEGER("j") "]",
        everything_at_two, 1500);
}

TEST(choices_are_found_alone_and_among_reals) {
    assert_always_solves("'parameters': [{'name': 'k', 'choices': [0, 1, 2, 3, 4]}, " REAL(
                             "a") ", {'name': 'l', 'choices': [0, 1, 2], 'initial': 0}]",
                         everything_at_two, 1000);
    assert_always_solves("'parameters': [{'name': 'k', 'choices': [0, 1, 2, 3, 4]}, {'name': 'l', "
                         "'choices': [0, 1, 2]}]",
                         everything_at_two, 200);
}

static double off_the_simplex(const double *x, size_t n) {
    return pow(x[0] - 0.75, 2) + pow(x[1] - 0.75, 2) + pow(x[2] + 0.25, 2) +
           pow(x[n - 1] + 0.25, 2) - 0.25;
}

static double beyond_a_face(const double *x, size_t n) {
    return everything_at_two(x, n) - (double)n;
}

TEST(an_optimum_on_linear_constraints_is_found) {
    assert_always_solves("'dimension': 4, 'lower': 0, 'upper': 1, 'linear_constraints': "
                         "[{'coefficients': 1, 'min': 1, 'max': 1}]",
                         off_the_simplex, 1200);
    assert_always_solves("'dimension': 5, 'linear_constraints': [{'coefficients': 1, 'max': 5}]",
                         beyond_a_face, 2000);
}

// x is the projection of y if, and only if, no feasible point lies in a direction toward y.
TEST(a_projection_is_feasible_and_nearest) {
    enum { N = 4, ROWS = 3 };
    struct projection p;
    assert_true(projection_init(&p, N, ROWS));
    for (uint64_t round = 0; round < 300; round++) {
        random_normals((struct random_key){round, RANDOM_SAMPLE, 0, 0}, p.rows, (size_t)N * ROWS);
        vector_fill(p.low, N + ROWS, -0.5);
        vector_fill(p.high, N + ROWS, 1);
        p.low[N] = p.high[N] = 0;
        double y[N], x[N], other[N];
        random_normals((struct random_key){round, RANDOM_SAMPLE, 1, 0}, y, N);
        vector_copy(x, y, N);
        assert_true(projection_apply(&p, x));
        for (size_t k = 0; k < N + ROWS; k++) {
            double value = k < N ? x[k] : vector_dot(p.rows + (k - N) * N, x, N);
            assert_between(value, p.low[k] - 1e-11, p.high[k] + 1e-11);
        }
        for (uint64_t draw = 2; draw < 20; draw++) {
            random_normals((struct random_key){round, RANDOM_SAMPLE, draw, 0}, other, N);
            assert_true(projection_apply(&p, other));
            assert_between(vector_dot(y, other, N) - vector_dot(y, x, N) - vector_dot(x, other, N) +
                               vector_dot(x, x, N),
                           -100, 1e-10);
        }
    }
    p.low[N] = p.high[N] = 100;
    assert_false(projection_apply(&p, (double[N]){0}));
    projection_free(&p);
}

TEST(a_warm_start_saves_evaluations) {
    double evaluations[2] = {0};
    for (uint64_t run = 0; run < 40; run++) {
        struct driver *driver = driver_new("{'seed': %d, 'dimension': 4, 'lower': -5, 'upper': 3, "
                                           "'stop': {'target': 0.3}, " ONE_RUN "}",
                                           (int)run / 2);
        for (uint64_t row = 0; run % 2 && row < 40; row++) {
            double point[4];
            random_uniforms((struct random_key){run, RANDOM_RESTART, row, 0}, point, 4);
            for (size_t i = 0; i < 4; i++) {
                point[i] = 10 * point[i] - 5;
            }
            driver_tell_result(driver, (struct told_result){.status = TRIAL_COMPLETED,
                                                            .value = everything_at_two(point, 4),
                                                            .point = point,
                                                            .unasked = true});
        }
        evaluations[run % 2] += (double)driver_run(driver, everything_at_two).evaluations;
        driver_free(driver);
    }
    assert_between(evaluations[1] / evaluations[0], 0, 0.8);
}

TEST(relearning_undoes_a_typing_mistake_exactly) {
    struct driver *drivers[2];
    for (size_t i = 0; i < 2; i++) {
        drivers[i] = driver_new("{'seed': 1, 'dimension': 2, " ONE_RUN "}");
        driver_step(drivers[i], everything_at_two);
    }
    driver_step(drivers[0], everything_at_two);
    driver_ask_generation(drivers[1]);
    for (uint64_t id = 7; id <= 12; id++) {
        driver_tell(drivers[1], id, id == 9 ? -1000 : driver_trial(drivers[0], id)->value);
    }
    assert_true(driver_correct(drivers[1], 9, TRIAL_COMPLETED, driver_trial(drivers[0], 9)->value));
    assert_true(driver_report(drivers[1]).sigma != driver_report(drivers[0]).sigma);
    driver_relearn(drivers[1]);
    driver_recover(drivers[1], NULL, 0);
    driver_run(drivers[0], everything_at_two);
    driver_run(drivers[1], everything_at_two);
    assert_same_points(drivers[0], drivers[1]);
    driver_free(drivers[0]);
    driver_free(drivers[1]);
}

TEST(relearning_counts_a_result_that_was_taken_back_and_told_anew_once) {
    struct driver *driver = driver_new("{'seed': 1, 'dimension': 2, 'algorithm': 'auto'}");
    for (uint64_t id = 1; id <= 3; id++) {
        driver_ask(driver, 1);
        driver_tell(driver, id, (double)id);
    }
    driver_correct(driver, 2, TRIAL_SKIPPED, NAN);
    driver_correct(driver, 2, TRIAL_COMPLETED, 7);
    driver_relearn(driver);
    assert_int_equal(driver->session->search->view.count, 3);
    driver_free(driver);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(integers_do_not_freeze),
        cmocka_unit_test(choices_are_found_alone_and_among_reals),
        cmocka_unit_test(an_optimum_on_linear_constraints_is_found),
        cmocka_unit_test(a_projection_is_feasible_and_nearest),
        cmocka_unit_test(a_warm_start_saves_evaluations),
        cmocka_unit_test(relearning_undoes_a_typing_mistake_exactly),
        cmocka_unit_test(relearning_counts_a_result_that_was_taken_back_and_told_anew_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
