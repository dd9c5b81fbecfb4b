// The core as a shared library, for benchmarks in Python that would spend most of their time in
// HTTP. See in_process.py.
#include "core/base/vector.h"
#include "tests/support/driver.h"

struct driver *bench_open(const char *spec) {
    return driver_new("%s", spec);
}

// Returns the trial's id, or 0 if the session has stopped.
uint64_t bench_ask(struct driver *driver, double *point) {
    if (!driver_ask(driver, 1)) {
        return 0;
    }
    uint64_t id = driver_last_id(driver);
    vector_copy(point, driver_trial(driver, id)->point, session_spec(driver->session)->space.count);
    return id;
}

void bench_tell(struct driver *driver, uint64_t id, double value, double *constraints) {
    driver_tell_result(driver, (struct told_result){.id = id,
                                                    .status = TRIAL_COMPLETED,
                                                    .value = value,
                                                    .constraints = constraints});
}

void bench_recommend(const struct driver *driver, double *point) {
    session_recommend(driver->session, point);
}
