// Fronts and their hypervolume, against counting the cells of a grid one by one.
#include "core/base/random.h"
#include "core/history/hypervolume.h"
#include "core/history/view.h"
#include "tests/support/driver.h"
#include "tests/unit/unit.h"

#include <stdlib.h>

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

enum { VIEW_ROWS = 64, EARLY_MEMBERS = 12, RESULTS = 1000 };

// The first results lie on a line, and the later ones so far behind it. Counts those of the first
// that a full view still has.
static size_t count_early_rows(double behind) {
    struct driver *driver = driver_new(
        "{'dimension': 1, 'algorithm': 'auto', 'objectives': [{'name': 'a'}, {'name': 'b'}]}");
    const struct goal *goal = session_goal(driver->session);
    struct history_view view = {.space = goal->space, .goal = goal, .limit = VIEW_ROWS};
    struct trial *trial = trial_new(goal->space);
    for (trial->id = 1; trial->id <= RESULTS; trial->id++) {
        double along = trial->point[0] = (double)trial->id;
        double shift = trial->id > EARLY_MEMBERS ? behind : 0;
        trial_set_result(trial, goal->space, TRIAL_COMPLETED, NAN,
                         (double[]){along + shift, shift - along});
        assert_true(history_view_add(&view, trial, 0));
        assert_true(view.count <= VIEW_ROWS);
    }
    size_t early = 0;
    for (size_t row = 0; row < view.count; row++) {
        assert_near(history_view_row(&view, row)[0], (double)view.ids[row], 0);
        early += view.ids[row] <= EARLY_MEMBERS;
    }
    assert_int_equal(view.ids[view.count - 1], RESULTS);
    history_view_free(&view);
    free(trial);
    driver_free(driver);
    return early;
}

TEST(a_full_view_keeps_the_front_and_thins_it_only_if_it_must) {
    assert_int_equal(count_early_rows(RESULTS), EARLY_MEMBERS);
    assert_between(count_early_rows(0), 1, EARLY_MEMBERS - 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_front_has_exactly_the_results_that_none_beats),
        cmocka_unit_test(volumes_gains_and_contributions_are_exact),
        cmocka_unit_test(a_full_view_keeps_the_front_and_thins_it_only_if_it_must),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
