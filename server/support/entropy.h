// Random numbers that no seed repeats.
#pragma once

#include <stdint.h>

uint64_t entropy_draw(void);
