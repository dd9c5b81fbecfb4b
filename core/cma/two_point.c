#include "core/cma/two_point.h"

#include "core/base/vector.h"
#include "core/cma/state.h"

#include <math.h>

#define SIGNAL_RATE 0.3

void two_point_sample(const struct cma *cma, const struct method_request *request, double *search) {
    uint64_t place = request->draw - request->first_draw;
    for (size_t i = 0; cma->two_point.has_shift && place < 2 && i < cma->n; i++) {
        search[i] =
            cma->mean[i] + (place ? -1 : 1) * cma->sigma * cma->scale[i] * cma->two_point.shift[i];
    }
}

static double place_among(const struct method_generation *generation, double cost) {
    double place = 0;
    for (size_t k = 0; k < generation->count; k++) {
        place += generation->ranked[k].cost < cost;
    }
    return place;
}

double two_point_adapt(struct cma *cma, const struct method_generation *generation) {
    struct two_point *two_point = &cma->two_point;
    if (two_point->has_shift) {
        two_point->pairs[cma->generations % TWO_POINT_PAIRS] =
            (struct two_point_pair){generation->first_draw, {NAN, NAN}};
    }
    double exponent = 0;
    for (struct two_point_pair *pair = two_point->pairs; pair < two_point->pairs + TWO_POINT_PAIRS;
         pair++) {
        bool has_news = false;
        for (size_t k = 0; pair->first_draw && k < generation->count; k++) {
            uint64_t place = generation->ranked[k].draw - pair->first_draw;
            if (place < 2) {
                pair->costs[place] = generation->ranked[k].cost;
                has_news = true;
            }
        }
        if (has_news && !isnan(pair->costs[0]) && !isnan(pair->costs[1])) {
            double lead = (place_among(generation, pair->costs[1]) -
                           place_among(generation, pair->costs[0])) /
                          (double)(generation->count - 1);
            two_point->signal += SIGNAL_RATE * (lead - two_point->signal);
            exponent += two_point->signal / sqrt((double)cma->n);
        }
    }
    return exp(exponent);
}

bool two_point_owns(const struct two_point *two_point, uint64_t draw) {
    for (size_t k = 0; two_point->shift && k < TWO_POINT_PAIRS; k++) {
        if (two_point->pairs[k].first_draw && draw - two_point->pairs[k].first_draw < 2) {
            return true;
        }
    }
    return false;
}

void two_point_aim(struct cma *cma, const double *shift, double *spare) {
    struct two_point *two_point = &cma->two_point;
    for (size_t i = 0; i < cma->n; i++) {
        spare[i] = two_point->shift[i] = shift[i] / (cma->sigma * cma->scale[i]);
    }
    covariance_whiten(&cma->covariance, spare);
    double stretch = sqrt((double)cma->n / vector_squared_length(spare, cma->n));
    two_point->has_shift = isfinite(stretch);
    for (size_t i = 0; i < cma->n; i++) {
        two_point->shift[i] *= two_point->has_shift ? stretch : 0;
    }
}

void two_point_save(const struct two_point *two_point, size_t n, struct buffer *out) {
    if (!two_point->shift) {
        return;
    }
    pack_doubles(out, two_point->shift, n);
    pack_uint(out, two_point->has_shift);
    pack_double(out, two_point->signal);
    for (size_t k = 0; k < TWO_POINT_PAIRS; k++) {
        pack_uint(out, two_point->pairs[k].first_draw);
        pack_doubles(out, two_point->pairs[k].costs, 2);
    }
}

void two_point_load(struct two_point *two_point, size_t n, struct unpacker *in) {
    if (!two_point->shift) {
        return;
    }
    unpack_doubles(in, two_point->shift, n);
    two_point->has_shift = unpack_bool(in);
    two_point->signal = unpack_double(in);
    for (size_t k = 0; k < TWO_POINT_PAIRS; k++) {
        two_point->pairs[k].first_draw = unpack_uint(in);
        unpack_doubles(in, two_point->pairs[k].costs, 2);
    }
}
