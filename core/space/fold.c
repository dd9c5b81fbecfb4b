#include "core/space/fold.h"

#include <math.h>

// Reflects into [start, end].
static double mirror(double coordinate, double start, double end) {
    if (coordinate < start) {
        coordinate = start + (start - coordinate);
    }
    if (coordinate > end) {
        double width = end - start;
        double beyond = isfinite(width) ? fmod(coordinate - end, 2 * width) : coordinate - end;
        coordinate = beyond <= width ? end - beyond : start + (beyond - width);
    }
    return coordinate;
}

double fold_apply(const struct fold *fold, double coordinate) {
    double margin = fold->margin;
    double start = fold->low - margin;
    double end = fold->high + margin;
    coordinate = mirror(coordinate, start, end);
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
