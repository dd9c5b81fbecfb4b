#include "tests/fuzz/fuzz.h"

#include "core/base/pack.h"
#include "server/support/entropy.h"
#include "server/support/log.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define METHOD(name) "{\"dimension\":2,\"lower\":-5,\"upper\":5,\"algorithm\":\"" name "\"}"

const char *const fuzz_specs[FUZZ_SPEC_COUNT] = {
    "{\"dimension\":2,\"options\":{\"population\":4}}",

    "{\"parameters\":[{\"name\":\"heat\",\"min\":85,\"max\":96,\"unit\":\"°C\"},"
    "{\"name\":\"dose\",\"min\":14,\"max\":22,\"step\":0.5},"
    "{\"name\":\"rate\",\"min\":0.001,\"max\":1000,\"scale\":\"log\"},"
    "{\"name\":\"n\",\"type\":\"integer\",\"min\":1,\"max\":9},"
    "{\"name\":\"lid\",\"type\":\"boolean\"},"
    "{\"name\":\"bean\",\"type\":\"categorical\",\"choices\":[\"dark\",\"a,b\",1.5,true]}],"
    "\"direction\":\"maximize\",\"options\":{\"population\":4,\"surrogate\":false}}",

    "{\"parameters\":[{\"name\":\"a\",\"min\":0,\"max\":1},{\"name\":\"b\",\"min\":0,\"max\":1},"
    "{\"name\":\"c\",\"min\":0,\"max\":1}],\"constraints\":2,"
    "\"linear_constraints\":[{\"coefficients\":{\"a\":1,\"b\":1,\"c\":1},\"min\":1,\"max\":1}],"
    "\"options\":{\"population\":4,\"surrogate\":false}}",

    "{\"dimension\":2,\"lower\":-5,\"upper\":5,\"parallel\":\"generational\","
    "\"options\":{\"population\":4,\"surrogate\":false,\"diagonal_decoding\":true},"
    "\"restarts\":{\"strategy\":\"bipop\"},\"stop\":{\"tol_x\":0.5}}",

    "{\"dimension\":2,\"options\":{\"population\":4,\"noise\":true,\"covariance\":\"diagonal\"}}",

    "{\"dimension\":2,\"options\":{\"population\":4,\"surrogate\":true,"
    "\"surrogate_model\":\"quadratic\"}}",

    "{\"parameters\":[{\"name\":\"a\",\"min\":0,\"max\":1},{\"name\":\"b\",\"type\":\"boolean\"},"
    "{\"name\":\"c\",\"type\":\"categorical\",\"choices\":[\"x\",\"y\",\"z\"]}],"
    "\"options\":{\"population\":4,\"surrogate\":true,\"surrogate_model\":\"gaussian-process\"}}",

    "{\"x0\":[1],\"options\":{\"population\":2,\"covariance\":\"none\"},"
    "\"restarts\":{\"strategy\":\"ipop\"},\"stop\":{\"max_evaluations\":40,\"target\":-1}}",

    "{\"dimension\":2,\"options\":{\"population\":4,\"step_size\":\"tpa\"}}",
    METHOD("one-plus-one-es"),
    METHOD("self-adaptive-es"),
    METHOD("emna"),
    METHOD("genetic"),
    METHOD("differential-evolution"),
    METHOD("particle-swarm"),
    METHOD("nelder-mead"),
    METHOD("gradient-descent"),
    METHOD("bfgs"),
    METHOD("newton"),
    METHOD("random"),

    "{\"dimension\":2,\"lower\":-5,\"upper\":5,\"algorithm\":\"pareto\","
    "\"options\":{\"population\":4},"
    "\"objectives\":[{\"name\":\"f\"},{\"name\":\"g\",\"direction\":\"maximize\",\"limit\":-9}]}",

    "{\"parameters\":[{\"name\":\"a\",\"min\":0,\"max\":1},{\"name\":\"b\",\"type\":\"boolean\"},"
    "{\"name\":\"c\",\"choices\":[\"x\",\"y\",\"z\"]}],\"options\":{\"noise\":true},"
    "\"algorithm\":\"pareto\",\"constraints\":[{\"name\":\"size\",\"max\":0.25}],"
    "\"objectives\":[{\"name\":\"f\",\"unit\":\"%\"},{\"name\":\"g\",\"weight\":2},"
    "{\"name\":\"pH\",\"direction\":\"match\",\"target\":1,\"limit\":5}]}",

    "{\"dimension\":2,\"lower\":-5,\"upper\":5,\"algorithm\":\"random\","
    "\"objectives\":[{\"name\":\"f\"},{\"name\":\"g\"},{\"name\":\"h\"},{\"name\":\"i\"}]}",

    // Too many constraints for the models, so the second phase begins after one generation.
    "{\"dimension\":2,\"lower\":-5,\"upper\":5,\"algorithm\":\"pareto\",\"constraints\":21,"
    "\"options\":{\"population\":4},\"objectives\":[{\"name\":\"f\"},{\"name\":\"g\"}]}",
};

// These two stand in for the daemon's. A finding must replay, so seeds and uids are fixed.
uint64_t entropy_draw(void) {
    return 0x1111111111111111;
}

void log_line(const char *level, const char *format, ...) {
    (void)level;
    (void)format;
}

void fuzz_fail(const char *condition, const char *evidence) {
    fprintf(stderr, "does not hold: %s\n%s\n", condition, evidence ? evidence : "");
    abort();
}

struct bytes bytes_cut(struct bytes *rest, const char *separator) {
    const char *found = memmem(rest->data, rest->size, separator, strlen(separator));
    struct bytes front = {rest->data, found ? (size_t)(found - rest->data) : rest->size};
    size_t taken = front.size + (found ? strlen(separator) : 0);
    *rest = (struct bytes){rest->data + taken, rest->size - taken};
    return front;
}

struct buffer bytes_copy(struct bytes bytes) {
    char *data = calloc(bytes.size + 1, 1);
    REQUIRE(data, "no memory");
    memcpy(data, bytes.data, bytes.size);
    return (struct buffer){.data = data, .size = bytes.size, .capacity = bytes.size + 1};
}

size_t fuzz_choose_spec(struct bytes *input) {
    if (input->size == 0) {
        return 0;
    }
    input->size--;
    return (unsigned char)(*input->data++ - '0') % FUZZ_SPEC_COUNT;
}

__attribute__((used,
               section("__libfuzzer_extra_counters"))) static uint8_t accepted[FUZZ_MOST_VARIANTS];

void fuzz_note_accepted(size_t variant) {
    accepted[variant] = 1;
}

static bool looks_like_double(const uint8_t *data) {
    double value = fabs(unpack_double(&(struct unpacker){.data = data, .size = sizeof value}));
    return !isfinite(value) || (value > 1e-12 && value < 1e12);
}

size_t fuzz_mutate_packed(uint8_t *data, size_t size, size_t most, unsigned seed) {
    static const double doubles[] = {NAN,    INFINITY, -INFINITY, DBL_MAX, -DBL_MAX, 1e160,
                                     1e-160, 5e-324,   0,         -1,      0.5,      7};
    static const uint64_t integers[] = {0, 1, 2, 3, 127, 100000, UINT32_MAX, INT64_MAX, UINT64_MAX};
    if (size <= sizeof(double) || rand_r(&seed) % 3 == 0) {
        return LLVMFuzzerMutate(data, size, most);
    }
    size_t at = (size_t)rand_r(&seed) % size;
    size_t choice = (size_t)rand_r(&seed);
    size_t replaced = 1;
    struct buffer number = {0};
    if (rand_r(&seed) % 2) {
        replaced = sizeof(double);
        at %= size - replaced + 1;
        while (at + replaced < size && !looks_like_double(data + at)) {
            at++;
        }
        pack_double(&number, doubles[choice % (sizeof doubles / sizeof *doubles)]);
    } else {
        pack_uint(&number, integers[choice % (sizeof integers / sizeof *integers)]);
    }
    REQUIRE(!number.failed, "no memory");
    if (size - replaced + number.size <= most) {
        memmove(data + at + number.size, data + at + replaced, size - at - replaced);
        memcpy(data + at, number.data, number.size);
        size += number.size - replaced;
    }
    buffer_free(&number);
    return size;
}
