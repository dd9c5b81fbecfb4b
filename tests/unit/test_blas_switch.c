// How the daemon makes OpenBLAS choose again. A host may set OPENBLAS_CORETYPE to keep off a faulty
// kernel, so the library and the environment are stand-ins here, and no real kernel changes.
#include "tests/unit/unit.h"

#include <cblas.h>
#include <dlfcn.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

static const char *variable;
static const char *kernel;

static char *fake_getenv(const char *name) {
    assert_string_equal(name, "OPENBLAS_CORETYPE");
    return (char *)variable;
}

static int fake_setenv(const char *name, const char *value, int replaces) {
    assert_string_equal(name, "OPENBLAS_CORETYPE");
    variable = replaces || !variable ? value : variable;
    return 0;
}

#define getenv fake_getenv
#define setenv fake_setenv
#define openblas_get_corename() kernel
#define gotoblas_dynamic_quit fake_quit
#define gotoblas_dynamic_init fake_init
#define blas_prepare copy_of_prepare
#define blas_kernel copy_of_kernel
#define blas_better_kernel copy_of_better_kernel
#include "server/support/blas.c" // NOLINT(bugprone-suspicious-include)

void fake_quit(void) {
    kernel = NULL;
}

// Like OpenBLAS, it keeps a kernel that it has.
void fake_init(void) {
    if (!kernel) {
        kernel = variable ? variable : "Prescott";
    }
}

TEST(a_fallback_is_replaced) {
    variable = NULL;
    kernel = "Prescott";
    blas_prepare();
    const char *better = blas_better_kernel("Prescott", NULL, processor_instructions());
    assert_string_equal(blas_kernel(), better ? better : "Prescott");
}

TEST(a_requested_kernel_is_kept) {
    variable = kernel = "Prescott";
    blas_prepare();
    assert_string_equal(blas_kernel(), "Prescott");
    assert_string_equal(variable, "Prescott");
}

// They are weak, so without them the daemon would keep its fallback in silence.
TEST(the_real_library_has_the_two_functions) {
    if (!strstr(openblas_get_config(), "DYNAMIC_ARCH")) {
        skip();
    }
    assert_non_null(dlsym(RTLD_DEFAULT, "gotoblas_dynamic_quit"));
    assert_non_null(dlsym(RTLD_DEFAULT, "gotoblas_dynamic_init"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_fallback_is_replaced),
        cmocka_unit_test(a_requested_kernel_is_kept),
        cmocka_unit_test(the_real_library_has_the_two_functions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
