// Fronts and their hypervolume, against counting the cells of a grid one by one.
#include "core/base/random.h"
#include "core/history/hypervolume.h"
#include "tests/unit/unit.h"

enum { SIDE = 7, POINTS = 40, ROUNDS = 30 };

// Some points lie on it or beyond.
static const double reference[] = {SIDE, SIDE - 1, SIDE, SIDE - 2};

// Whole numbers near a plane, so that many are on the front, and ties are common.
static void draw_costs(size_t objectives, uint64_t draw, double *costs) {
    random_uniforms((struct random_key){.seed = objectives, .draw = draw}, costs, objectives);
    double sum = 0;
    for (size_t k = 0; k < objectives; k++) {
        sum += costs[k];
    }
    for (size_t k = 0; k < objectives; k++) {
        costs[k] = floor(costs[k] / sum * (double)(SIDE + 1 + (draw % 3)));
    }
}

static double count_covered_cells(const struct front *front, size_t left_out) {
    double covered = 0;
    for (size_t cell = 0; cell < (size_t)pow(SIDE, (double)front->objectives); cell++) {
        bool is_covered = false;
        for (size_t i = 0; i < front->count; i++) {
            bool covers = i != left_out;
            for (size_t k = 0, rest = cell; k < front->objectives; k++, rest /= SIDE) {
                double corner = (double)(rest % SIDE);
                covers = covers && front->members[i].costs[k] <= corner && corner < reference[k];
            }
            is_covered |= covers;
        }
        covered += is_covered;
    }
    return covered;
}

static bool has_member(const struct front *front, uint64_t id) {
    for (size_t i = 0; i < front->count; i++) {
        if (front->members[i].id == id) {
            return true;
        }
    }
    return false;
}

TEST(a_front_has_exactly_the_results_that_none_beats) {
    for (size_t round = 0; round < ROUNDS; round++) {
        struct front front = {.objectives = 2 + round % 3};
        double costs[POINTS][SPACE_MAX_OBJECTIVES];
        for (size_t i = 0; i < POINTS; i++) {
            draw_costs(front.objectives, round * POINTS + i, costs[i]);
            assert_true(front_add(&front, i, costs[i]));
        }
        for (size_t i = 0; i < POINTS; i++) {
            bool is_beaten = false;
            for (size_t j = 0; j < POINTS; j++) {
                is_beaten |= costs_beat(costs[j], costs[i], front.objectives);
            }
            assert_int_equal(has_member(&front, i), !is_beaten);
        }
        front_free(&front);
    }
}

TEST(volumes_gains_and_contributions_are_exact) {
    for (size_t round = 0; round < ROUNDS / 3; round++) {
        struct front front = {.objectives = 2 + round % 3};
        double covered = 0;
        for (size_t i = 0; i < POINTS; i++) {
            double costs[SPACE_MAX_OBJECTIVES];
            draw_costs(front.objectives, round * POINTS + i, costs);
            double expected = covered + hypervolume_gain(&front, costs, reference);
            assert_true(front_add(&front, i, costs));
            covered = count_covered_cells(&front, SIZE_MAX);
            assert_near(expected, covered, 0);
            assert_near(hypervolume(&front, reference), covered, 0);
        }
        for (size_t i = 0; i < front.count; i++) {
            assert_near(hypervolume_contribution(&front, i, reference),
                        covered - count_covered_cells(&front, i), 0);
        }
        front_free(&front);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_front_has_exactly_the_results_that_none_beats),
        cmocka_unit_test(volumes_gains_and_contributions_are_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
