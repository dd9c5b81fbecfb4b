// Median evaluations over 15 seeds, against the figures of pycma on the same problems.
#include "core/base/vector.h"
#include "tests/support/driver.h"
#include "tests/unit/unit.h"

enum { SEEDS = 15 };

struct outcome {
    double median;
    int solved;
};

// A run that ends elsewhere, as in the second minimum of Rosenbrock, counts as endless.
static struct outcome measure(const char *name, const char *fields, objective *function) {
    double evaluations[SEEDS];
    int solved = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
        struct driver *driver = driver_new("{'algorithm': 'cma-es', 'seed': %d, %s}", seed, fields);
        struct session_status status = driver_run(driver, function);
        bool reached = status.stop_reasons & STOP_TARGET;
        evaluations[seed] = reached ? (double)status.evaluations : INFINITY;
        solved += reached;
        driver_free(driver);
    }
    struct outcome outcome = {vector_median(evaluations, SEEDS), solved};
    print_message("%-32s %6.0f evaluations, %d solved\n", name, outcome.median, solved);
    return outcome;
}

#define FROM_MINUS_ONE "'x0': -1, 'stop': {'target': 1e-9}, 'restarts': {'strategy': 'none'}, "
#define N10 FROM_MINUS_ONE "'dimension': 10"
#define N20 FROM_MINUS_ONE "'dimension': 20"
#define PASSIVE N20 ", 'options': {'active': false}"

TEST(unimodal_functions_take_at_most_a_tenth_more_than_pycma) {
    static const struct {
        const char *name;
        const char *fields;
        objective *function;
        double pycma;
    } cases[] = {
        {"sphere 10", N10, function_sphere, 1506},
        {"ellipsoid 10", N10, function_ellipsoid, 4030},
        {"rotated ellipsoid 10", N10, function_rotated_ellipsoid, 4030},
        {"Rosenbrock 10", N10, function_rosenbrock, 5078},
        {"cigar 10", N10, function_cigar, 4000},
        {"discus 10", N10, function_discus, 3055},
        {"sphere 20", N20, function_sphere, 2839},
        {"ellipsoid 20", N20, function_ellipsoid, 13050},
        {"rotated ellipsoid 20", N20, function_rotated_ellipsoid, 13050},
        {"Rosenbrock 20", N20, function_rosenbrock, 16897},
        {"cigar 20", N20, function_cigar, 8252},
        {"discus 20", N20, function_discus, 7706},
        {"ellipsoid 20, not active", PASSIVE, function_ellipsoid, 18026},
        {"Rosenbrock 20, not active", PASSIVE, function_rosenbrock, 20778},
    };
    double worst_ratio = 0;
    for (size_t i = 0; i < COUNT(cases); i++) {
        double median = measure(cases[i].name, cases[i].fields, cases[i].function).median;
        worst_ratio = fmax(worst_ratio, median / cases[i].pycma);
    }
    assert_between(worst_ratio, 0, 1.1);
}

TEST(ipop_solves_rastrigin) {
    struct outcome outcome = measure(
        "Rastrigin 10, IPOP", "'dimension': 10, 'x0': 3, 'sigma0': 2, 'stop': {'target': 1e-8}",
        function_rastrigin);
    assert_between(outcome.median, 0, 1.3 * 54000);
}

// Its least value inside the box is 0, with five variables on their lower bound.
static double half_outside_sphere(const double *x, size_t n) {
    double sum = 0;
    for (size_t i = 0; i < n; i++) {
        sum += i < n / 2 ? x[i] * (x[i] + 2) : (x[i] - 1) * (x[i] - 1);
    }
    return sum;
}

TEST(an_optimum_on_the_bounds_is_always_found) {
    struct outcome outcome =
        measure("sphere 10, on the bounds",
                "'dimension': 10, 'x0': 2.5, 'sigma0': 1, 'lower': 0, 'upper': 5, "
                "'stop': {'target': 1e-9}, 'restarts': {'strategy': 'none'}",
                half_outside_sphere);
    assert_int_equal(outcome.solved, SEEDS);
    assert_between(outcome.median, 0, 1.3 * 1786);
}

TEST(a_diagonal_covariance_learns_scales_faster_and_none_learns_no_scale) {
    double full = measure("ellipsoid 20, full", N20, function_ellipsoid).median;
    double diagonal = measure("ellipsoid 20, diagonal",
                              N20 ", 'options': {'covariance': 'diagonal'}", function_ellipsoid)
                          .median;
    assert_between(diagonal, 0, full / 2);

    struct driver *driver = driver_new("{'seed': 1, " N10 ", 'options': {'covariance': 'none'}}");
    assert_int_equal(driver_run(driver, function_sphere).stop_reasons, STOP_TARGET);
    assert_true(driver_report(driver).axis_ratio == 1);
    driver_free(driver);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unimodal_functions_take_at_most_a_tenth_more_than_pycma),
        cmocka_unit_test(ipop_solves_rastrigin),
        cmocka_unit_test(an_optimum_on_the_bounds_is_always_found),
        cmocka_unit_test(a_diagonal_covariance_learns_scales_faster_and_none_learns_no_scale),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
