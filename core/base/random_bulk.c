// Many normals at a time, with AVX2 where the processor has it. The bits are those of random.c.
#include "core/base/quantile.h"
#include "core/base/random.h"
#include "core/base/size.h"

#ifdef __x86_64__
#include <Random123/philox.h>
#include <immintrin.h>
#include <string.h>

#define WITH_AVX2 __attribute__((target("avx2")))

enum { UNIFORMS_AT_ONCE = 4 * RANDOM_WORDS_PER_BLOCK, QUANTILES_AT_ONCE = 256 };

// Of the word in the low half of each lane. As the last digits of 2^52, it needs no conversion.
WITH_AVX2 static inline __m256d uniforms_of(__m256i words) {
    __m256i shifted = _mm256_blend_epi32(words, (__m256i)_mm256_set1_pd(0x1p52), 0xAA);
    return ((__m256d)shifted - (0x1p52 - 0.5)) * 0x1p-32;
}

// Philox4x32-10 on four blocks in a row, one per lane. The high halves of the lanes do not matter.
WITH_AVX2 static inline void four_blocks(struct random_key key, long long first, double *values) {
    __m256i a = (__m256i){0, 1, 2, 3} + first;
    __m256i b = _mm256_set1_epi64x(key.stream | key.part << 8);
    __m256i c = _mm256_set1_epi64x((uint32_t)key.draw);
    __m256i d = _mm256_set1_epi64x((uint32_t)(key.draw >> 32));
#pragma GCC unroll 10
    for (uint32_t round = 0; round < 10; round++) {
        __m256i of_a = _mm256_mul_epu32(a, _mm256_set1_epi64x(PHILOX_M4x32_0));
        __m256i of_c = _mm256_mul_epu32(c, _mm256_set1_epi64x(PHILOX_M4x32_1));
        a = _mm256_srli_epi64(of_c, 32) ^ b ^ ((uint32_t)key.seed + round * PHILOX_W32_0);
        c = _mm256_srli_epi64(of_a, 32) ^ d ^ ((uint32_t)(key.seed >> 32) + round * PHILOX_W32_1);
        b = of_c;
        d = of_a;
    }
    __m256d words[] = {uniforms_of(a), uniforms_of(b), uniforms_of(c), uniforms_of(d)};
#pragma GCC unroll 2
    for (size_t i = 0; i < RANDOM_WORDS_PER_BLOCK; i += 2) {
        _mm256_storeu2_m128d(values + 8 + i, values + i,
                             _mm256_unpacklo_pd(words[i], words[i + 1]));
        _mm256_storeu2_m128d(values + 12 + i, values + 4 + i,
                             _mm256_unpackhi_pd(words[i], words[i + 1]));
    }
}

WITH_AVX2 static void uniforms_in_bulk(struct random_key key, double *values, size_t count,
                                       size_t draws) {
    for (size_t k = 0; k < draws; k++, key.draw++) {
        for (size_t start = 0; start < count; start += UNIFORMS_AT_ONCE) {
            // What runs into the next draw is overwritten by it.
            size_t room = (draws - k) * count - start;
            double *place = values + k * count + start;
            double last[UNIFORMS_AT_ONCE];
            four_blocks(key, (long long)(start / RANDOM_WORDS_PER_BLOCK),
                        room < UNIFORMS_AT_ONCE ? last : place);
            if (room < UNIFORMS_AT_ONCE) {
                memcpy(place, last, room * sizeof *last);
            }
        }
    }
}

// All take the central formula, which vectorises, and then the few in the tails are mended.
WITH_AVX2 static void quantiles_in_bulk(double *values, size_t count) {
    double uniforms[QUANTILES_AT_ONCE];
    long long in_tail[QUANTILES_AT_ONCE];
    for (size_t i = 0; i < count; i++) {
        uniforms[i] = values[i];
        in_tail[i] = !is_central(values[i]);
        values[i] = central_quantile(values[i]);
    }
    size_t tails[QUANTILES_AT_ONCE];
    size_t tail_count = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        tails[tail_count] = i;
        tail_count += (size_t)in_tail[i];
    }
    for (size_t k = 0; k < tail_count; k++) {
        values[tails[k]] = tail_quantile(uniforms[tails[k]]);
    }
}
#endif

void random_normal_draws(struct random_key key, double *values, size_t count, size_t draws) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2")) {
        uniforms_in_bulk(key, values, count, draws);
        for (size_t start = 0; start < count * draws; start += QUANTILES_AT_ONCE) {
            size_t left = count * draws - start;
            quantiles_in_bulk(values + start, size_min(left, QUANTILES_AT_ONCE));
        }
        return;
    }
#endif
    for (size_t k = 0; k < draws; k++, key.draw++) {
        random_normals(key, values + k * count, count);
    }
}
