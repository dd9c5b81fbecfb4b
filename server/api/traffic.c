#include "server/api/traffic.h"

#include <stddef.h>

const int64_t traffic_buckets[TRAFFIC_BUCKETS] = {1000,   5000,    25000,   100000,
                                                  500000, 2500000, 10000000};

void traffic_count(struct traffic *traffic, unsigned status, int64_t microseconds) {
    size_t bucket = 0;
    while (bucket < TRAFFIC_BUCKETS && microseconds > traffic_buckets[bucket]) {
        bucket++;
    }
    traffic->by_status[status % TRAFFIC_STATUSES]++;
    traffic->by_duration[bucket]++;
    traffic->microseconds += (uint64_t)microseconds;
}
