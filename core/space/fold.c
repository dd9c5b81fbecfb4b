#include "core/space/fold.h"

#include "core/base/vector.h"

#include <math.h>

double fold_mirror(const struct fold *fold, double coordinate, bool *reversed) {
    double start = fold->low - fold->margin;
    double end = fold->high + fold->margin;
    // A variable that is held at one value has no images.
    if (start == end) {
        *reversed = false;
        return start;
    }
    *reversed = coordinate < start;
    if (*reversed) {
        coordinate = start + (start - coordinate);
    }
    if (coordinate > end) {
        double width = end - start;
        double beyond = isfinite(width) ? fmod(coordinate - end, 2 * width) : coordinate - end;
        *reversed ^= beyond <= width;
        coordinate = beyond <= width ? end - beyond : start + (beyond - width);
    }
    return coordinate;
}

double fold_apply(const struct fold *fold, double coordinate) {
    double margin = fold->margin;
    double start = fold->low - margin;
    double end = fold->high + margin;
    bool reversed;
    if (fold->low == fold->high) {
        return fold->low;
    }
    coordinate = fold_mirror(fold, coordinate, &reversed);
    if (coordinate < fold->low + margin) {
        double depth = coordinate - start;
        return fold->low + depth * (depth / (4 * margin));
    }
    if (coordinate > fold->high - margin) {
        double depth = end - coordinate;
        return fold->high - depth * (depth / (4 * margin));
    }
    return coordinate;
}

double fold_invert(const struct fold *fold, double value) {
    double margin = fold->margin;
    if (value < fold->low + margin) {
        return fold->low - margin + 2 * margin * sqrt(fmax(0, value - fold->low) / margin);
    }
    if (value > fold->high - margin) {
        return fold->high + margin - 2 * margin * sqrt(fmax(0, fold->high - value) / margin);
    }
    return value;
}

double fold_transfer(const struct fold *from, const struct fold *to, double coordinate) {
    return fold_invert(to, vector_clamp(fold_apply(from, coordinate), to->low, to->high));
}

double fold_image_near(const struct fold *fold, double coordinate, double near) {
    bool reversed;
    double offset = coordinate - fold_mirror(fold, near, &reversed);
    return reversed ? near - offset : near + offset;
}
