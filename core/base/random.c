#include "core/base/random.h"

#include <Random123/philox.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>

#ifdef __x86_64__
#include <immintrin.h>
#endif

#define CENTRAL_REACH (0.5 - 0.02425)

enum { WORDS_PER_BLOCK = 4 };

void random_uniforms(struct random_key key, double *values, size_t count) {
    philox4x32_key_t seed = {{(uint32_t)key.seed, (uint32_t)(key.seed >> 32)}};
    philox4x32_ctr_t counter = {
        {0, key.stream | key.part << 8, (uint32_t)key.draw, (uint32_t)(key.draw >> 32)}};
    for (size_t start = 0; start < count; start += WORDS_PER_BLOCK, counter.v[0]++) {
        philox4x32_ctr_t block = philox4x32(counter, seed);
        for (size_t i = 0; i < WORDS_PER_BLOCK && start + i < count; i++) {
            values[start + i] = (block.v[i] + 0.5) * 0x1p-32;
        }
    }
}

static inline double polynomial(const double c[6], double x) {
    return ((((c[0] * x + c[1]) * x + c[2]) * x + c[3]) * x + c[4]) * x + c[5];
}

// Peter Acklam's rational approximations. The central one needs no logarithm and serves 95% of
// the draws.
static inline double central_quantile(double probability) {
    static const double top[6] = {-3.969683028665376e+01, 2.209460984245205e+02,
                                  -2.759285104469687e+02, 1.383577518672690e+02,
                                  -3.066479806614716e+01, 2.506628277459239e+00};
    static const double bottom[6] = {-5.447609879822406e+01, 1.615858368580409e+02,
                                     -1.556989798598866e+02, 6.680131188771972e+01,
                                     -1.328068155288572e+01, 1};
    double centred = probability - 0.5;
    double square = centred * centred;
    return centred * polynomial(top, square) / polynomial(bottom, square);
}

static inline double tail_quantile(double probability) {
    static const double top[6] = {-7.784894002430293e-03, -3.223964580411365e-01,
                                  -2.400758277161838e+00, -2.549732539343734e+00,
                                  4.374664141464968e+00,  2.938163982698783e+00};
    static const double bottom[6] = {0,
                                     7.784695709041462e-03,
                                     3.224671290700398e-01,
                                     2.445134137142996e+00,
                                     3.754408661907416e+00,
                                     1};
    double complement = 1 - probability;
    double root = sqrt(-2 * log(probability < complement ? probability : complement));
    return copysign(polynomial(top, root) / polynomial(bottom, root), probability - 0.5);
}

static inline bool is_central(double probability) {
    return fabs(probability - 0.5) <= CENTRAL_REACH;
}

double random_normal_quantile(double probability) {
    return is_central(probability) ? central_quantile(probability) : tail_quantile(probability);
}

void random_normals(struct random_key key, double *values, size_t count) {
    random_uniforms(key, values, count);
    for (size_t i = 0; i < count; i++) {
        values[i] = random_normal_quantile(values[i]);
    }
}

#ifdef __x86_64__
#define WITH_AVX2 __attribute__((target("avx2")))

enum { UNIFORMS_AT_ONCE = 4 * WORDS_PER_BLOCK, QUANTILES_AT_ONCE = 256 };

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
    for (size_t i = 0; i < WORDS_PER_BLOCK; i += 2) {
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
            four_blocks(key, (long long)(start / WORDS_PER_BLOCK),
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
            quantiles_in_bulk(values + start, left < QUANTILES_AT_ONCE ? left : QUANTILES_AT_ONCE);
        }
        return;
    }
#endif
    for (size_t k = 0; k < draws; k++, key.draw++) {
        random_normals(key, values + k * count, count);
    }
}
