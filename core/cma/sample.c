// Samples are made in blocks, since one matrix product costs far less than many vector products.
// BLAS may round a column differently in a block of another shape, so the blocks are laid out from
// the generation's first draw, whatever the size of the asks.
#include "core/base/random.h"
#include "core/base/size.h"
#include "core/base/vector.h"
#include "core/cma/state.h"

#include <stdlib.h>

enum { LARGEST_BLOCK = 64 };

void cma_draw_normals(const struct cma *cma, uint64_t draw, double *z) {
    random_normal_draws((struct random_key){cma->seed, RANDOM_SAMPLE, draw, 0}, z, cma->n, 1);
}

size_t cma_block_size(const struct cma *cma, size_t population) {
    if (cma->covariance.kind != COVARIANCE_FULL) {
        return 1;
    }
    return size_min(population, LARGEST_BLOCK);
}

static bool grow_block(struct cma_block *block, size_t count, size_t n) {
    free(block->normals);
    free(block->steps);
    *block = (struct cma_block){.normals = vector_new(count * n), .steps = vector_new(count * n)};
    block->capacity = block->normals && block->steps ? count : 0;
    return block->capacity > 0;
}

bool cma_fill_block(struct cma *cma, uint64_t first_draw, size_t count) {
    struct cma_block *block = &cma->block;
    if (block->count == count && block->first_draw == first_draw) {
        return true;
    }
    if (block->capacity < count && !grow_block(block, count, cma->n)) {
        return false;
    }
    random_normal_draws((struct random_key){cma->seed, RANDOM_SAMPLE, first_draw, 0},
                        block->normals, cma->n, count);
    covariance_colour_into(&cma->covariance, block->normals, block->steps, count);
    block->first_draw = first_draw;
    block->count = count;
    return true;
}

bool cma_sample(void *state, const struct method_request *request, double *search,
                struct fault *fault) {
    struct cma *cma = state;
    size_t count = cma_block_size(cma, request->population);
    size_t column = request->draw - request->first_draw;
    column = column < count ? column : column % count;
    if (!cma_fill_block(cma, request->draw - column, count)) {
        return FAIL_NO_MEMORY(fault);
    }
    const double *step = cma->block.steps + column * cma->n;
    double sigma = cma->sigma;
    for (size_t i = 0; i < cma->n; i++) {
        search[i] = cma->mean[i] + sigma * cma->scale[i] * step[i];
    }
    two_point_sample(cma, request, search);
    if (cma->categories.size > 0) {
        categories_sample(&cma->categories,
                          (struct random_key){cma->seed, RANDOM_CATEGORY, request->draw, 0},
                          search);
    }
    return true;
}
