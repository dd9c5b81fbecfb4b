// What defines each of the classic methods, seen from the points that it hands out.
#include "tests/support/driver.h"
#include "tests/unit/unit.h"

#include <stdio.h>
#include <string.h>

#define ONE_RUN "'seed': 1, 'restarts': {'strategy': 'none'}"
#define PLANE "'x0': [0, 0], 'sigma0': 1, " ONE_RUN

static const double *point_of(const struct driver *driver, uint64_t id) {
    return driver_trial(driver, id)->point;
}

// Takes the next trial, which must be at (x, y), and gives it the value.
static void expect(struct driver *driver, double x, double y, double value) {
    assert_int_equal(driver_ask(driver, 1), 1);
    assert_near(point_of(driver, driver_last_id(driver))[0], x, 1e-6);
    assert_near(point_of(driver, driver_last_id(driver))[1], y, 1e-6);
    driver_tell(driver, driver_last_id(driver), value);
}

static void answer(struct driver *driver, double value) {
    assert_int_equal(driver_ask(driver, 1), 1);
    driver_tell(driver, driver_last_id(driver), value);
}

static void assert_solves(struct driver *driver, objective *function) {
    unsigned reasons = driver_run(driver, function).stop_reasons;
    if (!(reasons & STOP_TARGET)) {
        fail_msg("%s stopped for reasons %#x", driver->spec_text, reasons);
    }
    driver_free(driver);
}

TEST(the_one_fifth_rule_holds_sigma_at_one_success_in_five) {
    struct driver *driver = driver_new("{'algorithm': 'one-plus-one-es', " PLANE "}");
    expect(driver, 0, 0, 10);
    answer(driver, 9);
    assert_near(driver_report(driver).sigma, exp(1.0 / 3), 1e-12);
    for (int failures = 1; failures <= 4; failures++) {
        answer(driver, 11);
        assert_near(driver_report(driver).sigma, exp(1.0 / 3 - failures / 12.0), 1e-12);
    }
    assert_memory_equal(driver_report(driver).mean, point_of(driver, 2), 2 * sizeof(double));
    driver_free(driver);
}

TEST(self_adaptation_takes_the_best_child_and_a_log_normal_sigma) {
    enum { GENERATIONS = 400, N = 8 };
    struct driver *driver = driver_new(
        "{'algorithm': 'self-adaptive-es', 'dimension': %d, 'sigma0': 1, " ONE_RUN "}", N);
    double squares = 0;
    for (int generation = 0; generation < GENERATIONS; generation++) {
        double before = driver_report(driver).sigma;
        uint64_t first = driver_last_id(driver) + 1;
        assert_int_equal(driver_ask_generation(driver), 10);
        // The winner is chosen blindly, so its sigma is an unbiased sample.
        for (uint64_t id = first; id < first + 10; id++) {
            driver_tell(driver, id, (double)id - 20.0 * generation);
        }
        assert_memory_equal(driver_report(driver).mean, point_of(driver, first),
                            N * sizeof(double));
        squares += pow(log(driver_report(driver).sigma / before), 2);
    }
    assert_near(sqrt(squares / GENERATIONS), 1 / sqrt(2 * N), 0.03);
    driver_free(driver);
}

TEST(emna_fits_the_best_quarter) {
    struct driver *driver = driver_new("{'algorithm': 'emna', " PLANE "}");
    assert_int_equal(driver_ask_generation(driver), 80);
    for (uint64_t id = 1; id <= 80; id++) {
        driver_tell(driver, id, (double)id);
    }
    for (size_t i = 0; i < 2; i++) {
        double mean = 0;
        double square = 0;
        for (uint64_t id = 1; id <= 20; id++) {
            mean += point_of(driver, id)[i] / 20;
            square += pow(point_of(driver, id)[i], 2) / 20;
        }
        assert_near(driver_report(driver).mean[i], mean, 1e-12);
        assert_near(driver_report(driver).deviations[i], sqrt(square - mean * mean), 1e-12);
    }
    driver_free(driver);
}

// The worst vertex is (0, 1), and the centroid of the others (0.5, 0).
static struct driver *simplex_after_reflection(double value) {
    struct driver *driver = driver_new("{'algorithm': 'nelder-mead', " PLANE "}");
    expect(driver, 0, 0, 1);
    expect(driver, 1, 0, 2);
    expect(driver, 0, 1, 3);
    expect(driver, 1, -1, value);
    return driver;
}

TEST(nelder_mead_reflects_and_expands) {
    struct driver *driver = simplex_after_reflection(1.5);
    expect(driver, 0, -1, 0);
    driver_free(driver);

    driver = simplex_after_reflection(0);
    expect(driver, 1.5, -2, -1);
    expect(driver, 0.5, -2, 0);
    driver_free(driver);

    // An expansion that is worse than the reflection is dropped.
    driver = simplex_after_reflection(0);
    expect(driver, 1.5, -2, 0.5);
    expect(driver, 0, -1, 0);
    driver_free(driver);
}

TEST(nelder_mead_contracts_and_shrinks) {
    for (int inside = 0; inside < 2; inside++) {
        double x = inside ? 0.25 : 0.75;
        double y = inside ? 0.5 : -0.5;
        struct driver *driver = simplex_after_reflection(inside ? 4 : 2.5);
        expect(driver, x, y, 2.25);
        expect(driver, 1 - x, -y, 0);
        driver_free(driver);

        driver = simplex_after_reflection(inside ? 4 : 2.5);
        expect(driver, x, y, inside ? 3.5 : 2.75);
        expect(driver, 0.5, 0, 2);
        expect(driver, 0, 0.5, 3);
        driver_free(driver);
    }
}

TEST(nelder_mead_tells_a_tie_around_the_optimum_from_a_plateau) {
    assert_solves(driver_new("{'algorithm': 'nelder-mead', 'x0': [-0.5, -0.5], 'sigma0': 1, "
                             "'stop': {'target': 1e-9}, " ONE_RUN "}"),
                  function_sphere);
    struct driver *driver = driver_new("{'algorithm': 'nelder-mead', " PLANE "}");
    for (int trial = 0; trial < 3 + 1 + 1 + 2; trial++) {
        answer(driver, 1);
    }
    assert_int_equal(session_status(driver->session).stop_reasons, STOP_FLAT);
    driver_free(driver);
}

static double tilted(const double *x, size_t n) {
    return -3 * x[0] - 4 * x[n - 1];
}

// The first step has length 1 and promises a gain of 5, of which Armijo's test wants 1e-4.
TEST(a_step_must_gain_a_share_of_what_its_slope_promises) {
    for (int is_enough = 0; is_enough < 2; is_enough++) {
        struct driver *driver = driver_new("{'algorithm': 'gradient-descent', " PLANE "}");
        assert_true(driver_step(driver, tilted));
        assert_int_equal(driver_last_id(driver), 3);
        expect(driver, 0.6, 0.8, is_enough ? -5.1e-4 : -4.9e-4);
        assert_int_equal(driver_ask(driver, 5), is_enough ? 2 : 1);
        assert_near(point_of(driver, 5)[0], is_enough ? 0.6 : 0.3, 1e-6);
        assert_near(point_of(driver, 5)[1], is_enough ? 0.8 : 0.4, 1e-6);
        assert_int_equal(driver_ask(driver, 1), 0);
        driver_free(driver);
    }
}

static double bowl(const double *x, size_t n) {
    double a = x[0] - 0.3;
    double b = x[n - 1] + 0.2;
    return 5 * a * a + 4 * a * b + b * b;
}

// A saddle at (0.1, 0.2), between minima of 0 at (0.1, 1.2) and (0.1, -0.8).
static double two_wells(const double *x, size_t n) {
    return pow(x[0] - 0.1, 2) + pow(pow(x[n - 1] - 0.2, 2) - 1, 2);
}

TEST(newton_solves_a_quadratic_in_one_step) {
    struct driver *driver = driver_new("{'algorithm': 'newton', " PLANE "}");
    assert_true(driver_step(driver, bowl));
    assert_int_equal(driver_last_id(driver), 1 + 4 + 1);
    expect(driver, 0.3, -0.2, 0);
    driver_free(driver);
}

TEST(newton_steps_away_from_a_saddle) {
    struct driver *driver =
        driver_new("{'algorithm': 'newton', 'stop': {'target': 1e-12}, " PLANE "}");
    assert_true(driver_step(driver, two_wells));
    // Along y the slope is 0.768 and the curvature -3.52: the plain step would climb.
    double next[] = {0.1, -0.768 / 3.52};
    expect(driver, next[0], next[1], two_wells(next, 2));
    assert_solves(driver, two_wells);
}

static void bowl_gradient(const double *x, double *gradient) {
    gradient[0] = 10 * (x[0] - 0.3) + 4 * (x[1] + 0.2);
    gradient[1] = 4 * (x[0] - 0.3) + 2 * (x[1] + 0.2);
}

TEST(bfgs_takes_its_second_step_by_the_product_formula) {
    struct driver *driver = driver_new("{'algorithm': 'bfgs', " PLANE "}");
    while (driver_report(driver).mean[0] == 0) {
        assert_true(driver_step(driver, bowl));
    }
    const double *s = point_of(driver, driver_last_id(driver));
    double g[2];
    double y[2];
    bowl_gradient((double[]){0, 0}, y);
    bowl_gradient(s, g);
    y[0] = g[0] - y[0];
    y[1] = g[1] - y[1];
    // H g, where H = (I - rho s y') (I - rho y s') + rho s s'.
    double rho = 1 / (s[0] * y[0] + s[1] * y[1]);
    double along = rho * (s[0] * g[0] + s[1] * g[1]);
    double q[] = {g[0] - along * y[0], g[1] - along * y[1]};
    double back = along - rho * (y[0] * q[0] + y[1] * q[1]);
    assert_true(driver_step(driver, bowl));
    expect(driver, s[0] - q[0] - back * s[0], s[1] - q[1] - back * s[1], 0);
    driver_free(driver);
}

static double cusp(const double *x, size_t n) {
    return pow(function_rotated_ellipsoid(x, n), 0.25);
}

static double raised_ellipsoid(const double *x, size_t n) {
    return 1000 + function_rotated_ellipsoid(x, n);
}

TEST(differences_are_fine_at_a_cusp_and_coarse_under_a_large_value) {
#define BFGS_TO(target)                                                                            \
    "{'algorithm': 'bfgs', 'dimension': 5, 'x0': 10, 'sigma0': 30, " ONE_RUN                       \
    ", 'stop': {'max_evaluations': 3000, 'target': " target "}}"
    assert_solves(driver_new(BFGS_TO("1e-3")), cusp);
    assert_solves(driver_new(BFGS_TO("1000.00000001")), raised_ellipsoid);
}

// Whether trial `id` is a + F (b - c), for the three other members of four in some order.
static bool is_mutant(const struct driver *driver, uint64_t id, const uint64_t others[3]) {
    bool found = false;
    for (size_t order = 0; order < 6; order++) {
        const double *a = point_of(driver, others[order / 2]);
        const double *b = point_of(driver, others[(order / 2 + 1 + order % 2) % 3]);
        const double *c = point_of(driver, others[(order / 2 + 2 - order % 2) % 3]);
        found |= hypot(a[0] + 0.7 * (b[0] - c[0]) - point_of(driver, id)[0],
                       a[1] + 0.7 * (b[1] - c[1]) - point_of(driver, id)[1]) < 1e-12;
    }
    return found;
}

TEST(differential_evolution_adds_a_difference_and_keeps_the_better) {
    struct driver *driver =
        driver_new("{'algorithm': 'differential-evolution', " PLANE
                   ", 'options': {'population': 4, 'weight': 0.7, 'crossover': 1}}");
    // Only the second challenger, trial 6, beats its member.
    static const double values[] = {1, 2, 3, 4, 1.5, 1.5, 3.5, 4.5, 9};
    for (size_t k = 0; k < COUNT(values); k++) {
        answer(driver, values[k]);
    }
    assert_true(is_mutant(driver, 5, (uint64_t[]){2, 3, 4}));
    assert_true(is_mutant(driver, 8, (uint64_t[]){1, 2, 3}));
    assert_true(is_mutant(driver, 9, (uint64_t[]){6, 3, 4}));
    driver_free(driver);
}

TEST(a_particle_without_attraction_slows_by_its_inertia) {
    struct driver *driver =
        driver_new("{'algorithm': 'particle-swarm', " PLANE
                   ", 'options': {'population': 2, 'inertia': 0.5, 'attraction': 0}}");
    for (int generation = 0; generation < 3; generation++) {
        assert_true(driver_step(driver, bowl));
    }
    double first = point_of(driver, 3)[0] - point_of(driver, 1)[0];
    assert_true(first != 0);
    assert_near(point_of(driver, 5)[0] - point_of(driver, 3)[0], first / 2, 1e-12);
    driver_free(driver);
}

enum { BITS = 15, CHILDREN = 2000 };

static const char *bit_string(const char *more) {
    static char text[BITS * 64];
    int length = 0;
    for (int i = 0; i < BITS; i++) {
        length += snprintf(text + length, sizeof text - (size_t)length,
                           "%s{'name': 'b%d', 'type': 'boolean'}", i ? ", " : "'parameters': [", i);
    }
    snprintf(text + length, sizeof text - (size_t)length, "%s]", more);
    return text;
}

// The parents are trials 1 and 2, in that order of merit, and the children follow CHILDREN.
static struct driver *breed(const char *space, const char *options) {
    struct driver *driver = driver_new("{'algorithm': 'genetic', %s, " ONE_RUN
                                       ", 'options': {'population': %d, 'parents': 2, %s}}",
                                       space, CHILDREN, options);
    assert_int_equal(driver_ask_generation(driver), CHILDREN);
    for (uint64_t id = 1; id <= CHILDREN; id++) {
        driver_tell(driver, id, (double)id);
    }
    assert_int_equal(driver_ask_generation(driver), CHILDREN);
    return driver;
}

#define LINE "'x0': [0], 'sigma0': 1"

// The share of children between two places on the line where the parents are at 0 and 1.
static double share_between(const char *options, double low, double high) {
    struct driver *driver = breed(LINE, options);
    double first = point_of(driver, 1)[0];
    double share = 0;
    for (uint64_t k = 1; k <= CHILDREN; k++) {
        double place =
            (point_of(driver, CHILDREN + k)[0] - first) / (point_of(driver, 2)[0] - first);
        share += place > low && place < high ? 1.0 / CHILDREN : 0;
    }
    driver_free(driver);
    return share;
}

#define COPIES "'crossover_rate': 0, 'mutation_rate': 0, "
#define CROSSES "'crossover_rate': 1, 'mutation_rate': 0, 'selection': 'neutral', "

TEST(each_selection_favours_the_better_parent_by_its_own_odds) {
    assert_near(share_between(COPIES "'selection': 'neutral'", -1e-9, 1e-9), 0.5, 0.04);
    assert_near(share_between(COPIES "'selection': 'roulette'", -1e-9, 1e-9), 0.75, 0.04);
    assert_near(share_between(COPIES "'tournament_size': 3", -1e-9, 1e-9), 0.875, 0.04);
}

// Half of the children have the same parent twice.
TEST(each_crossover_of_numbers_has_its_own_distribution) {
    assert_true(share_between(CROSSES "'crossover': 'uniform'", 1e-9, 1 - 1e-9) == 0);
    assert_near(share_between(CROSSES "'crossover': 'intermediate'", 0.25, 0.75), 0.25, 0.04);
    // The spread factor is below b < 1 with chance b^3 / 2, and above 1 with chance 1/2.
    assert_near(share_between(CROSSES "'crossover': 'simulated-binary'", 0.025, 0.975),
                pow(0.95, 3) / 4, 0.025);
    assert_near(share_between(CROSSES "'crossover': 'simulated-binary'", 1 + 1e-9, INFINITY), 0.125,
                0.025);
}

#define MUTANTS "'crossover_rate': 0, 'mutation_rate': 1, 'tournament_size': 100, "

TEST(each_mutation_of_numbers_has_its_own_mean_step) {
    // Without bounds, the width is 4 sigma0.
    const struct {
        const char *options;
        double step;
    } cases[] = {{MUTANTS "'mutation': 'uniform'", 1},
                 {MUTANTS "'mutation': 'gauss', 'mutation_size': 0.5", 0.5 * sqrt(2 / M_PI)},
                 {MUTANTS "'mutation': 'polynomial'", 4.0 / (20 + 2)}};
    for (size_t c = 0; c < COUNT(cases); c++) {
        struct driver *driver = breed(LINE, cases[c].options);
        double drift = 0;
        double step = 0;
        for (uint64_t k = 1; k <= CHILDREN; k++) {
            double change = point_of(driver, CHILDREN + k)[0] - point_of(driver, 1)[0];
            drift += change / CHILDREN;
            step += fabs(change) / CHILDREN;
        }
        assert_near(step / cases[c].step, 1, 0.07);
        assert_near(drift / cases[c].step, 0, 0.1);
        driver_free(driver);
    }
}

// In a space of bits alone, the session would alter a child that repeats a setting.
#define AND_A_REAL ", {'name': 'r', 'min': 0, 'max': 1}"

// The most times that any child changes from one parent's bits to the other's.
static int most_switches(const char *options) {
    struct driver *driver = breed(bit_string(AND_A_REAL), options);
    int most = 0;
    for (uint64_t k = 1; k <= CHILDREN; k++) {
        int switches = -1;
        int source = 0;
        for (size_t i = 0; i < BITS; i++) {
            double bit = point_of(driver, CHILDREN + k)[i];
            int from = (bit == point_of(driver, 1)[i]) + 2 * (bit == point_of(driver, 2)[i]);
            assert_int_not_equal(from, 0);
            switches += from != 3 && from != source;
            source = from == 3 ? source : from;
        }
        most = switches > most ? switches : most;
    }
    driver_free(driver);
    return most;
}

TEST(bits_cross_at_one_point_or_anywhere_and_flip_at_their_rate) {
    assert_int_equal(most_switches(CROSSES "'boolean_crossover': 'one-point'"), 1);
    assert_true(most_switches(CROSSES "'boolean_crossover': 'uniform'") > 2);
    struct driver *driver =
        breed(bit_string(AND_A_REAL), "'crossover_rate': 0, 'tournament_size': 100");
    double flips = 0;
    for (uint64_t k = 1; k <= CHILDREN; k++) {
        for (size_t i = 0; i < BITS; i++) {
            flips += point_of(driver, CHILDREN + k)[i] != point_of(driver, 1)[i];
        }
    }
    assert_near(flips / CHILDREN, BITS / (BITS + 1.0), 0.07);
    driver_free(driver);
}

TEST(only_plus_survival_keeps_a_parent_that_beats_its_children) {
    for (int plus = 0; plus < 2; plus++) {
        struct driver *driver =
            breed(LINE, plus ? MUTANTS "'survival': 'plus'" : MUTANTS "'survival': 'comma'");
        for (uint64_t id = CHILDREN + 1; id <= driver_last_id(driver); id++) {
            driver_tell(driver, id, (double)id);
        }
        assert_true(driver_report(driver).mean[0] == point_of(driver, plus ? 1 : CHILDREN + 1)[0]);
        driver_free(driver);
    }
}

static double zeros(const double *x, size_t n) {
    return (double)n - function_sphere(x, n);
}

TEST(every_genetic_operator_solves_one_max_and_a_sphere) {
    static const char *const options[] = {
        "'selection': 'neutral'", "'selection': 'roulette'", "'selection': 'tournament'",
        "'survival': 'comma'",    "'crossover': 'uniform'",  "'crossover': 'intermediate'",
        "'mutation': 'uniform'",  "'mutation': 'gauss'",     "'boolean_crossover': 'one-point'"};
    for (size_t k = 0; k < COUNT(options); k++) {
        assert_solves(driver_new("{'algorithm': 'genetic', %s, 'options': {%s}, " ONE_RUN
                                 ", 'stop': {'target': 0, 'max_evaluations': 2000}}",
                                 bit_string(""), options[k]),
                      zeros);
        assert_solves(driver_new("{'algorithm': 'genetic', 'dimension': 3, 'lower': -3, "
                                 "'upper': 7, 'options': {%s}, " ONE_RUN
                                 ", 'stop': {'target': 1e-3, 'max_evaluations': 10000}}",
                                 options[k]),
                      function_sphere);
    }
}

// Its least value within [-1, 2] is on a bound in the first variable.
static double beyond_a_bound(const double *x, size_t n) {
    return pow(x[0] - 3, 2) - 1 + function_sphere(x + 1, n - 1);
}

TEST(each_method_converges_freely_and_onto_a_bound) {
    static const struct {
        const char *algorithm;
        const char *options;
        objective *function;
        int budget;
    } cases[] = {
        {"cma-es", "'step_size': 'csa-squared'", function_rotated_ellipsoid, 2500},
        {"cma-es", "'step_size': 'tpa'", function_rotated_ellipsoid, 2500},
        {"one-plus-one-es", "", function_sphere, 800},
        {"self-adaptive-es", "", function_sphere, 2500},
        {"emna", "'population': 400", function_sphere, 15000},
        {"nelder-mead", "", function_rosenbrock, 1000},
        {"gradient-descent", "", function_sphere, 500},
        {"newton", "", function_rosenbrock, 600},
        {"bfgs", "", function_rosenbrock, 500},
        {"differential-evolution", "", function_rotated_ellipsoid, 15000},
        {"differential-evolution", "'strategy': 'best1bin'", function_sphere, 4000},
        {"particle-swarm", "", function_ellipsoid, 6000},
        {"particle-swarm", "'topology': 'global'", function_ellipsoid, 6000},
    };
    for (size_t c = 0; c < COUNT(cases); c++) {
        for (int bounded = 0; bounded < 2; bounded++) {
            assert_solves(
                driver_new("{'algorithm': '%s', 'options': {%s}, 'dimension': 4, %s, " ONE_RUN
                           ", 'stop': {'target': 1e-8, 'max_evaluations': %d}}",
                           cases[c].algorithm, cases[c].options,
                           bounded ? "'lower': -1, 'upper': 2" : "'x0': 0.4, 'sigma0': 1",
                           cases[c].budget),
                bounded ? beyond_a_bound : cases[c].function);
        }
    }
}

TEST(two_point_adaptation_probes_both_ways_along_the_last_shift) {
    for (int forward_wins = 0; forward_wins < 2; forward_wins++) {
        struct driver *driver =
            driver_new("{" PLANE ", 'options': {'step_size': 'tpa', 'population': 6}}");
        assert_true(driver_step(driver, tilted));
        double mean[2];
        memcpy(mean, driver_report(driver).mean, sizeof mean);
        double sigma = driver_report(driver).sigma;
        assert_int_equal(driver_ask_generation(driver), 6);
        double stretch = point_of(driver, 7)[0] / mean[0] - 1;
        assert_true(stretch > 0);
        for (size_t i = 0; i < 2; i++) {
            assert_near(point_of(driver, 7)[i], mean[i] * (1 + stretch), 1e-12);
            assert_near(point_of(driver, 8)[i], mean[i] * (1 - stretch), 1e-12);
        }
        driver_tell(driver, 7, forward_wins ? 0 : 20);
        driver_tell(driver, 8, forward_wins ? 20 : 0);
        for (uint64_t id = 9; id <= 12; id++) {
            driver_tell(driver, id, (double)id);
        }
        assert_near(log(driver_report(driver).sigma / sigma), (forward_wins ? 0.3 : -0.3) / sqrt(2),
                    1e-12);
        driver_free(driver);
    }
}

TEST(random_search_is_even_between_the_bounds_whatever_it_is_told) {
    struct driver *driver =
        driver_new("{'algorithm': 'random', 'dimension': 1, 'lower': 0, 'upper': 4, "
                   "'stop': {'max_evaluations': 2000}, " ONE_RUN "}");
    assert_int_equal(driver_run(driver, function_sphere).stop_reasons, STOP_MAX_EVALUATIONS);
    int counts[5] = {0};
    for (uint64_t id = 1; id <= 2000; id++) {
        counts[(size_t)point_of(driver, id)[0]]++;
    }
    for (size_t k = 0; k < 4; k++) {
        assert_near(counts[k], 500, 60);
    }
    driver_free(driver);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_one_fifth_rule_holds_sigma_at_one_success_in_five),
        cmocka_unit_test(self_adaptation_takes_the_best_child_and_a_log_normal_sigma),
        cmocka_unit_test(emna_fits_the_best_quarter),
        cmocka_unit_test(nelder_mead_reflects_and_expands),
        cmocka_unit_test(nelder_mead_contracts_and_shrinks),
        cmocka_unit_test(nelder_mead_tells_a_tie_around_the_optimum_from_a_plateau),
        cmocka_unit_test(a_step_must_gain_a_share_of_what_its_slope_promises),
        cmocka_unit_test(newton_solves_a_quadratic_in_one_step),
        cmocka_unit_test(newton_steps_away_from_a_saddle),
        cmocka_unit_test(bfgs_takes_its_second_step_by_the_product_formula),
        cmocka_unit_test(differences_are_fine_at_a_cusp_and_coarse_under_a_large_value),
        cmocka_unit_test(differential_evolution_adds_a_difference_and_keeps_the_better),
        cmocka_unit_test(a_particle_without_attraction_slows_by_its_inertia),
        cmocka_unit_test(each_selection_favours_the_better_parent_by_its_own_odds),
        cmocka_unit_test(each_crossover_of_numbers_has_its_own_distribution),
        cmocka_unit_test(each_mutation_of_numbers_has_its_own_mean_step),
        cmocka_unit_test(bits_cross_at_one_point_or_anywhere_and_flip_at_their_rate),
        cmocka_unit_test(only_plus_survival_keeps_a_parent_that_beats_its_children),
        cmocka_unit_test(every_genetic_operator_solves_one_max_and_a_sphere),
        cmocka_unit_test(each_method_converges_freely_and_onto_a_bound),
        cmocka_unit_test(two_point_adaptation_probes_both_ways_along_the_last_shift),
        cmocka_unit_test(random_search_is_even_between_the_bounds_whatever_it_is_told),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
