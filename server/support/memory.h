// How much memory this process can count on.
#pragma once

#include <stdint.h>

// In bytes: the least of the machine's memory and the limits of its control groups and resources.
uint64_t memory_available(void);
