// Counts of requests, for the metrics. The server's thread writes them, and any may read.
#pragma once

#include <stdint.h>

enum { TRAFFIC_STATUSES = 600, TRAFFIC_BUCKETS = 7 };

// Their upper ends, in microseconds.
extern const int64_t traffic_buckets[TRAFFIC_BUCKETS];

struct traffic {
    _Atomic uint64_t by_status[TRAFFIC_STATUSES];
    _Atomic uint64_t by_duration[TRAFFIC_BUCKETS + 1];
    _Atomic uint64_t microseconds;
    _Atomic uint64_t connections; // open now
};

void traffic_count(struct traffic *traffic, unsigned status, int64_t microseconds);
