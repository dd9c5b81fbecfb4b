// Samples are made in blocks, since one matrix product costs far less than many vector products.
// BLAS may round a column differently in a block of another shape, so the blocks are laid out from
// the generation's first draw, whatever the size of the asks.
#include "core/base/random.h"
#include "core/base/vector.h"
#include "core/cma/state.h"

#include <stdlib.h>

enum { LARGEST_BLOCK = 64 };

void cma_draw_normals(const struct cma *cma, uint64_t draw, double *z) {
    random_normals((struct random_key){cma->seed, RANDOM_SAMPLE, draw, 0}, z, cma->n);
}

static size_t block_size(const struct cma *cma, size_t population) {
    if (cma->covariance.kind != COVARIANCE_FULL) {
        return 1;
    }
    return population < LARGEST_BLOCK ? population : LARGEST_BLOCK;
}

static bool fill_block(struct cma *cma, uint64_t first_draw, size_t count) {
    struct cma_block *block = &cma->block;
    if (block->capacity < count) {
        double *steps = vector_new(count * cma->n);
        if (!steps) {
            return false;
        }
        free(block->steps);
        block->steps = steps;
        block->capacity = count;
    }
    for (size_t k = 0; k < count; k++) {
        cma_draw_normals(cma, first_draw + k, block->steps + k * cma->n);
    }
    covariance_colour(&cma->covariance, block->steps, count);
    block->first_draw = first_draw;
    block->count = count;
    return true;
}

bool cma_sample(void *state, const struct method_request *request, double *search,
                struct fault *fault) {
    struct cma *cma = state;
    size_t count = block_size(cma, request->population);
    size_t column = (request->draw - request->first_draw) % count;
    uint64_t first_draw = request->draw - column;
    bool cached = cma->block.count == count && cma->block.first_draw == first_draw;
    if (!cached && !fill_block(cma, first_draw, count)) {
        return FAIL_NO_MEMORY(fault);
    }
    const double *step = cma->block.steps + column * cma->n;
    for (size_t i = 0; i < cma->n; i++) {
        search[i] = cma->mean[i] + cma->sigma * cma->scale[i] * step[i];
    }
    two_point_sample(cma, request, search);
    categories_sample(&cma->categories,
                      (struct random_key){cma->seed, RANDOM_CATEGORY, request->draw, 0}, search);
    return true;
}
