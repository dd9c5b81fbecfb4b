// The small parts under the search: random numbers, the fold, packing and the factorisation.
#include "core/base/random.h"
#include "core/cma/covariance.h"
#include "core/space/fold.h"
#include "tests/support/driver.h"
#include "tests/unit/unit.h"

// Stored trials name their draw, so these numbers must never change. They are the known answer of
// Philox4x32-10 for a zero counter and key.
TEST(draws_are_those_of_philox) {
    const double words[] = {0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8};
    double values[4];
    random_uniforms((struct random_key){0, RANDOM_SAMPLE, 0, 0}, values, 4);
    for (size_t i = 0; i < 4; i++) {
        assert_true(values[i] == (words[i] + 0.5) / 4294967296.0);
    }
}

TEST(the_quantile_inverts_the_normal_distribution) {
    for (int step = -620; step <= 500; step++) {
        double z = step / 100.0;
        assert_near(random_normal_quantile(erfc(-z / sqrt(2)) / 2), z, 1.3e-9 * fabs(z) + 1e-10);
    }
}

TEST(the_fold_is_smooth_stays_inside_and_inverts) {
    const struct fold folds[] = {{2, 5, 0.15}, {2, INFINITY, 0.2}, {-INFINITY, 5, 0.2}};
    const double step = 1e-3;
    for (size_t i = 0; i < COUNT(folds); i++) {
        const struct fold *fold = &folds[i];
        for (int k = -20000; k < 20000; k++) {
            double value = fold_apply(fold, k * step);
            double bend =
                fold_apply(fold, (k + 1) * step) - 2 * value + fold_apply(fold, (k - 1) * step);
            assert_between(value, fold->low, fold->high);
            assert_near(bend, 0, step * step / (2 * fold->margin) + 1e-12);
            assert_near(fold_apply(fold, fold_invert(fold, value)), value, 1e-14);
        }
        assert_true(fold_apply(fold, 3.3) == 3.3);
    }
}

static double distance_in_decades(const double *x, size_t n) {
    (void)n;
    return pow(log10(x[0]) + 7, 2) + pow(x[2] - 9, 2);
}

TEST(log_scales_fixed_variables_and_corners_work_together) {
    struct driver *driver = driver_new(
        "{'seed': 1, 'parameters': [{'name': 'rate', 'min': 1e-9, 'max': 10, 'scale': 'log'}, "
        "{'name': 'fixed', 'min': 0.1, 'max': 0.1}, {'name': 'edge', 'min': 0, 'max': 1}]}");
    assert_near(driver_report(driver).mean[0], -4, 1e-12);
    assert_near(driver_report(driver).deviations[0], 2.5, 1e-12);
    driver_run(driver, distance_in_decades);
    for (uint64_t id = 1; id <= driver_last_id(driver); id++) {
        const double *point = driver_trial(driver, id)->point;
        assert_between(point[0], 1e-9, 10);
        assert_true(point[1] == 0.1);
        assert_between(point[2], 0, 1);
    }
    double point[3];
    session_recommend(driver->session, point);
    assert_near(point[0], 1e-7, 1e-11);
    assert_near(point[2], 1, 1e-9);
    driver_free(driver);
}

TEST(packed_bytes_have_a_fixed_order) {
    struct buffer out = {0};
    pack_uint(&out, 300);
    pack_double(&out, 1.0);
    pack_text(&out, "ab");
    pack_text(&out, NULL);
    const unsigned char expected[] = {0xac, 2, 0, 0, 0, 0, 0, 0, 0xf0, 0x3f, 3, 'a', 'b', 0};
    assert_int_equal(out.size, sizeof expected);
    assert_memory_equal(out.data, expected, sizeof expected);
    buffer_free(&out);
}

static struct covariance identity_less(double amount) {
    struct covariance covariance;
    assert_true(covariance_init(&covariance, COVARIANCE_FULL, 2));
    double columns[] = {0, 0, sqrt(amount / 2), sqrt(amount / 2)};
    covariance_update(&covariance, &(struct covariance_change){1, columns, 1, 1, 1});
    return covariance;
}

TEST(a_failed_factorisation_is_repaired_or_ends_the_run) {
    struct covariance covariance = identity_less(1 + 1e-10);
    assert_false(covariance_is_degenerate(&covariance));
    assert_near(covariance_entry(&covariance, 0, 1), -0.5, 1e-9);
    assert_between(covariance_factor_entry(&covariance, 1, 1), 1e-6, 1e-4);
    covariance_free(&covariance);

    const double hopeless[] = {3, INFINITY, NAN};
    for (size_t i = 0; i < COUNT(hopeless); i++) {
        covariance = identity_less(hopeless[i]);
        assert_true(covariance_is_degenerate(&covariance));
        assert_true(isfinite(covariance_factor_entry(&covariance, 1, 1)));
        covariance_free(&covariance);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(draws_are_those_of_philox),
        cmocka_unit_test(the_quantile_inverts_the_normal_distribution),
        cmocka_unit_test(the_fold_is_smooth_stays_inside_and_inverts),
        cmocka_unit_test(log_scales_fixed_variables_and_corners_work_together),
        cmocka_unit_test(packed_bytes_have_a_fixed_order),
        cmocka_unit_test(a_failed_factorisation_is_repaired_or_ends_the_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
