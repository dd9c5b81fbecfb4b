// OpenBLAS picks its kernel by the processor's model number, and gives a model that is newer than
// itself the kernel of a Pentium 4. We go by the instructions that the processor has.
#include "server/support/blas.h"

#include <cblas.h>
#include <stdlib.h>
#include <strings.h>

#define KERNEL_VARIABLE "OPENBLAS_CORETYPE"

// OpenBLAS reads the variable before main, and these two make it choose again. They are in no
// header, and only a build with several kernels has them.
void gotoblas_dynamic_quit(void) __attribute__((weak));
void gotoblas_dynamic_init(void) __attribute__((weak));

// The kernels that OpenBLAS falls back to. It takes any other for a model that it knows.
static const struct {
    const char *name;
    enum blas_instructions instructions;
} general_kernels[] = {{"Prescott", BLAS_SSE},    {"Nehalem", BLAS_SSE},  {"Barcelona", BLAS_SSE},
                       {"Sandybridge", BLAS_AVX}, {"Haswell", BLAS_AVX2}, {"Zen", BLAS_AVX2}};

const char *blas_better_kernel(const char *taken, const char *requested,
                               enum blas_instructions processor) {
    static const char *const best[] = {
        [BLAS_AVX] = "Sandybridge", [BLAS_AVX2] = "Haswell", [BLAS_AVX512] = "SkylakeX"};
    for (size_t i = 0; !requested && i < sizeof general_kernels / sizeof *general_kernels; i++) {
        if (strcasecmp(taken, general_kernels[i].name) == 0 &&
            general_kernels[i].instructions < processor) {
            return best[processor];
        }
    }
    return NULL;
}

// The compiler's test also asks whether the operating system saves the registers.
static enum blas_instructions processor_instructions(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512cd") &&
        __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512dq")) {
        return BLAS_AVX512;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        return BLAS_AVX2;
    }
    if (__builtin_cpu_supports("avx")) {
        return BLAS_AVX;
    }
#endif
    return BLAS_SSE;
}

void blas_prepare(void) {
    // Its own threads slow concurrent callers a hundredfold, and their number changes the bits.
    openblas_set_num_threads(1);
    const char *better =
        blas_better_kernel(blas_kernel(), getenv(KERNEL_VARIABLE), processor_instructions());
    if (better && gotoblas_dynamic_quit && gotoblas_dynamic_init &&
        setenv(KERNEL_VARIABLE, better, 1) == 0) {
        gotoblas_dynamic_quit();
        gotoblas_dynamic_init();
    }
}

const char *blas_kernel(void) {
    return openblas_get_corename();
}
