// The sieve and the shortlist, against a plain front that keeps everything.
#include "core/base/random.h"
#include "core/history/hypervolume.h"
#include "core/history/shortlist.h"
#include "tests/unit/unit.h"

static const double no_limits[] = {NAN, NAN, NAN, NAN};

struct stream {
    size_t objectives;
    double thickness; // of the shell around the unit sphere that the results lie in
    double grid;      // or 0: results are rounded to it, which makes ties
    double drift;     // per result, by which the first objective's range grows
};

static void draw_costs(const struct stream *stream, uint64_t id, double *costs) {
    double uniforms[SPACE_MAX_OBJECTIVES + 1];
    random_uniforms((struct random_key){.seed = stream->objectives, .draw = id}, uniforms,
                    stream->objectives + 1);
    uniforms[0] *= 1 + stream->drift * (double)id;
    double squares = 0;
    for (size_t k = 0; k < stream->objectives; k++) {
        uniforms[k] += 0.2;
        squares += uniforms[k] * uniforms[k];
    }
    double radius = 1 + stream->thickness * pow(uniforms[stream->objectives], 4);
    for (size_t k = 0; k < stream->objectives; k++) {
        costs[k] = radius * uniforms[k] / sqrt(squares);
        costs[k] = stream->grid > 0 ? round(costs[k] / stream->grid) * stream->grid : costs[k];
    }
}

static void check_sieve(struct stream stream) {
    enum { RESULTS = 2500 };
    struct front front = {.objectives = stream.objectives};
    struct front_extent box = {.worst = {0.5, 0.4, 0.6, 0.45}};
    struct reference reference = reference_beyond(&box, no_limits, stream.objectives);
    double gains[2] = {0};
    struct sieve sieve = {.objectives = stream.objectives, .reference = &reference, .gains = gains};
    double at_half = 0;
    for (uint64_t id = 1; id <= RESULTS; id++) {
        double costs[SPACE_MAX_OBJECTIVES];
        draw_costs(&stream, id, costs);
        assert_true(front_add(&front, id, costs) && sieve_add(&sieve, id > RESULTS / 2, costs));
        at_half = id == RESULTS / 2 ? hypervolume(&front, reference.costs) : at_half;
    }
    assert_true(sieve_settle(&sieve));
    assert_int_equal(sieve.count, front.count);
    for (size_t i = 0; i < sieve.count; i++) {
        assert_false(front_beats(&front, sieve.members[i].costs));
    }
    double volume = hypervolume(&front, reference.costs);
    assert_true(at_half > 0);
    assert_true(fabs(reference_volume_in_units(&reference, gains[0]) / at_half - 1) < 1e-11);
    assert_true(fabs(reference_volume_in_units(&reference, sieve.volume) / volume - 1) < 1e-11);
    sieve_free(&sieve);
    front_free(&front);
}

static void a_sieve_has_the_front_and_the_volume_of_each_time(void **state) {
    (void)state;
    for (size_t objectives = 2; objectives <= SPACE_MAX_OBJECTIVES; objectives++) {
        check_sieve((struct stream){objectives, .thickness = 1});
        check_sieve((struct stream){objectives, .thickness = 0.3, .grid = 0.0625});
    }
}

enum { FIRST_RESULTS = 9000, CHECKS = 60, RESULTS_PER_CHECK = 100 };

// Returns how often it was in doubt.
static size_t check_shortlist(struct stream stream, struct wishes wishes) {
    wishes.objectives = stream.objectives;
    struct sieve all = {.objectives = stream.objectives};
    struct shortlist list = {0};
    size_t doubts = 0;
    uint64_t id = 0;
    for (size_t check = 0; check <= CHECKS; check++) {
        while (id < FIRST_RESULTS + check * RESULTS_PER_CHECK) {
            double costs[SPACE_MAX_OBJECTIVES];
            draw_costs(&stream, ++id, costs);
            assert_true(sieve_add(&all, id, costs));
            shortlist_offer(&list, &wishes, id, costs);
        }
        assert_true(sieve_settle(&all));
        struct compromise found;
        if (!shortlist_compromise(&list, &wishes, &found)) {
            doubts += check > 0;
            assert_true(shortlist_make(&list, &all, &wishes));
            assert_true(shortlist_compromise(&list, &wishes, &found));
        }
        struct front whole = sieve_members(&all);
        assert_int_equal(found.id, compromise_of_front(&whole, &wishes).id);
        assert_true(list.kept.count <= SHORTLIST_MOST);
    }
    assert_true(all.count > SHORTLIST_MOST);
    shortlist_forget(&list);
    sieve_free(&all);
    return doubts;
}

static void a_shortlist_is_exact_and_seldom_in_doubt(void **state) {
    (void)state;
    const struct wishes even = {.limits = {NAN, NAN, NAN, NAN}, .weights = {1, 1, 1, 1}};
    const struct wishes within = {.limits = {0.7, NAN, NAN, NAN}, .weights = {1, 0.3, 0, 1}};
    const struct wishes beyond = {.limits = {0.1, 0.1, NAN, NAN}, .weights = {1, 1, 1, 1}};
    const struct {
        struct stream stream;
        struct wishes wishes;
    } cases[] = {
        {{2, .thickness = 1e-4}, even},
        {{2, .thickness = 1e-4, .drift = 3e-4}, within},
        {{2, .thickness = 1e-3, .grid = 0.125}, even},
        {{3, .thickness = 0.03, .drift = 3e-4}, even},
        {{3, .thickness = 0.03}, beyond},
        {{4, .thickness = 0.3}, within},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_in_range(check_shortlist(cases[i].stream, cases[i].wishes), 0, CHECKS / 10);
    }
}

static void a_shortlist_doubts_what_those_left_out_may_beat(void **state) {
    (void)state;
    enum { MEMBERS = 2 * SHORTLIST_MOST };
    const struct wishes wishes = {3, .limits = {NAN, NAN, NAN}, .weights = {1, 1, 1}};
    struct shortlist list = {0};
    struct compromise found;
    assert_true(shortlist_make(&list, &(struct sieve){.objectives = 3}, &wishes));
    for (uint64_t id = 1; id <= MEMBERS; id++) {
        double share = (double)(id * 4099 % MEMBERS) / MEMBERS;
        shortlist_offer(&list, &wishes, id, (double[]){share, 1 - share, share});
    }
    assert_in_range(list.kept.count, 1, SHORTLIST_MOST);
    assert_true(shortlist_compromise(&list, &wishes, &found));
    // Only members near a share of 0.3 beat it. On the front it would stretch the third scale.
    shortlist_offer(&list, &wishes, MEMBERS + 1, (double[]){0.301, 0.701, 50});
    assert_false(shortlist_compromise(&list, &wishes, &found));
    shortlist_forget(&list);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sieve_has_the_front_and_the_volume_of_each_time),
        cmocka_unit_test(a_shortlist_is_exact_and_seldom_in_doubt),
        cmocka_unit_test(a_shortlist_doubts_what_those_left_out_may_beat),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
