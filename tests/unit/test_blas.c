// Which kernel of OpenBLAS the daemon asks for.
#include "server/support/blas.h"
#include "tests/unit/unit.h"

TEST(a_fallback_gives_way_to_the_best_that_the_processor_runs) {
    assert_string_equal(blas_better_kernel("Prescott", NULL, BLAS_AVX512), "SkylakeX");
    assert_string_equal(blas_better_kernel("Prescott", NULL, BLAS_AVX2), "Haswell");
    assert_string_equal(blas_better_kernel("Prescott", NULL, BLAS_AVX), "Sandybridge");
    assert_string_equal(blas_better_kernel("Barcelona", NULL, BLAS_AVX2), "Haswell");
    assert_string_equal(blas_better_kernel("Zen", NULL, BLAS_AVX512), "SkylakeX");
}

TEST(a_kernel_that_fits_or_is_not_known_stays) {
    assert_null(blas_better_kernel("Prescott", NULL, BLAS_SSE));
    assert_null(blas_better_kernel("Zen", NULL, BLAS_AVX2));
    assert_null(blas_better_kernel("Cooperlake", NULL, BLAS_AVX512));
    assert_null(blas_better_kernel("Excavator", NULL, BLAS_AVX2));
    assert_null(blas_better_kernel("neoversen1", NULL, BLAS_SSE));
}

TEST(the_users_choice_stays) {
    assert_null(blas_better_kernel("Prescott", "Prescott", BLAS_AVX512));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_fallback_gives_way_to_the_best_that_the_processor_runs),
        cmocka_unit_test(a_kernel_that_fits_or_is_not_known_stays),
        cmocka_unit_test(the_users_choice_stays),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
