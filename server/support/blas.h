// The process's OpenBLAS: one thread, and a kernel that suits the processor.
#pragma once

// The newest instructions that a processor, or a kernel of OpenBLAS, has.
enum blas_instructions { BLAS_SSE, BLAS_AVX, BLAS_AVX2, BLAS_AVX512 };

// The kernel to use in place of the one that OpenBLAS took, or NULL to keep that. `requested` is
// the value of OPENBLAS_CORETYPE, or NULL.
const char *blas_better_kernel(const char *taken, const char *requested,
                               enum blas_instructions processor);
// Call it before any BLAS function, and before starting a thread. Later calls change nothing.
void blas_prepare(void);
// The name of the kernel in use.
const char *blas_kernel(void);
