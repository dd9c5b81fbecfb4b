#include "core/base/random.h"

#include "core/base/quantile.h"

#include <Random123/philox.h>

void random_uniforms(struct random_key key, double *values, size_t count) {
    philox4x32_key_t seed = {{(uint32_t)key.seed, (uint32_t)(key.seed >> 32)}};
    philox4x32_ctr_t counter = {
        {0, key.stream | key.part << 8, (uint32_t)key.draw, (uint32_t)(key.draw >> 32)}};
    for (size_t start = 0; start < count; start += RANDOM_WORDS_PER_BLOCK, counter.v[0]++) {
        philox4x32_ctr_t block = philox4x32(counter, seed);
        for (size_t i = 0; i < RANDOM_WORDS_PER_BLOCK && start + i < count; i++) {
            values[start + i] = (block.v[i] + 0.5) * 0x1p-32;
        }
    }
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
