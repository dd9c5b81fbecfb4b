#include "core/session/spec.h"

#include <math.h>
#include <stdlib.h>

struct stop_rules stop_rules_default(void) {
    return (struct stop_rules){.target = NAN, .tol_x = 1e-11, .tol_value = 1e-11};
}

void spec_free(struct spec *spec) {
    space_free(&spec->space);
    free(spec->revision.description);
    *spec = (struct spec){0};
}

uint64_t spec_memory(const struct spec *spec, size_t population, size_t trials) {
    enum { BYTES_PER_SESSION = 4096, BYTES_PER_TRIAL = 160 };
    const struct space *space = &spec->space;
    // An update needs a column for each of its results, and the next generation may be out already.
    uint64_t trial =
        BYTES_PER_TRIAL + (space->count + 2 * space->dimension + space->measured) * sizeof(double);
    uint64_t parameters = space->count * (sizeof *space->parameters + sizeof *space->axes);
    return BYTES_PER_SESSION + parameters + 2 * spec->method->footprint(spec->options, space) +
           trial * (trials > 2 * population ? trials : 2 * population);
}

void spec_revision_pack(const struct spec_revision *revision, const struct space *space,
                        struct buffer *out) {
    pack_double(out, revision->stop.target);
    pack_uint(out, revision->stop.max_evaluations);
    pack_double(out, revision->stop.tol_x);
    pack_double(out, revision->stop.tol_value);
    pack_text(out, revision->description);
    pack_uint(out, revision->bounds != NULL);
    if (revision->bounds) {
        pack_doubles(out, revision->bounds, 2 * space->count);
    }
}

struct spec_revision spec_revision_unpack(const struct space *space, struct unpacker *in) {
    struct spec_revision revision;
    revision.stop.target = unpack_double(in);
    revision.stop.max_evaluations = unpack_uint(in);
    revision.stop.tol_x = unpack_double(in);
    revision.stop.tol_value = unpack_double(in);
    revision.description = unpack_text(in);
    revision.bounds = unpack_bool(in) ? unpack_new_doubles(in, 2 * space->count) : NULL;
    in->failed |= revision.bounds && !space_can_take_bounds(space, revision.bounds);
    return revision;
}
