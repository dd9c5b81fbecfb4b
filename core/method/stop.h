// Why a run or a session ends. A set of reasons is a bit mask.
#pragma once

enum stop_reason {
    STOP_TARGET = 1 << 0,
    STOP_MAX_EVALUATIONS = 1 << 1,
    STOP_TOL_X = 1 << 2,
    STOP_TOL_VALUE = 1 << 3,
    STOP_STAGNATION = 1 << 4,
    STOP_CONDITION = 1 << 5,
    STOP_NO_EFFECT = 1 << 6,
    STOP_FLAT = 1 << 7,
    STOP_DIVERGED = 1 << 8,
    STOP_ALL_FAILED = 1 << 9,
    STOP_EXHAUSTED = 1 << 10,
    STOP_MAX_SECONDS = 1 << 11,
};
