// The core as a shared library, for benchmarks in Python that would spend most of their time in
// HTTP. See in_process.py.
#include "core/base/vector.h"
#include "server/api/spec/spec_read.h"
#include "server/support/blas.h"
#include "tests/support/driver.h"

#include <math.h>

struct driver *bench_open(const char *spec) {
    return driver_new("%s", spec);
}

// Returns how many trials were handed out, which is 0 if the session has stopped.
size_t bench_ask(struct driver *driver, size_t count, uint64_t *ids, double *points) {
    size_t width = session_spec(driver->session)->space.count;
    size_t given = driver_ask(driver, count);
    for (size_t i = 0; i < given; i++) {
        ids[i] = driver_last_id(driver) - given + 1 + i;
        vector_copy(points + i * width, driver_trial(driver, ids[i])->point, width);
    }
    return given;
}

// A value that is not finite is a failure. With a point, the result is one that nobody asked for.
void bench_tell(struct driver *driver, uint64_t id, double *point, double value,
                double *constraints) {
    bool failed = !isfinite(value);
    driver_tell_result(driver,
                       (struct told_result){.id = id,
                                            .status = failed ? TRIAL_FAILED : TRIAL_COMPLETED,
                                            .value = failed ? NAN : value,
                                            .point = point,
                                            .readings = failed ? NULL : constraints,
                                            .unasked = point != NULL});
}

// With several objectives. They follow the measured constraints in `readings`.
void bench_tell_readings(struct driver *driver, uint64_t id, double *readings) {
    driver_tell_result(
        driver, (struct told_result){
                    .id = id, .status = TRIAL_COMPLETED, .value = NAN, .readings = readings});
}

void bench_recommend(struct driver *driver, double *point) {
    driver_recommend(driver, point);
}

struct problem {
    const double *matrix;
    size_t n;
    uint64_t id;  // of the last trial handed out
    double value; // of the ellipsoid there
};

static bool evaluate(void *context, const struct event *event, struct fault *fault) {
    (void)fault;
    struct problem *problem = context;
    if (event->kind == EVENT_ASK) {
        const struct trial *trial = event->ask.slots[0].trial;
        problem->id = trial->id;
        problem->value = 0;
        for (size_t i = 0; i < problem->n; i++) {
            double part = vector_dot(problem->matrix + i * problem->n, trial->point, problem->n);
            problem->value += part * part;
        }
    }
    return true;
}

// Minimises |matrix · x|² to the given power. Returns the evaluations until |matrix · x|² is at
// most the target, or infinity if the session stops first. It keeps no record, for runs are long.
double bench_ellipsoid(const char *spec_text, const double *matrix, double power, double target) {
    blas_prepare();
    struct fault fault;
    struct spec spec;
    driver_require(spec_read_text(spec_text, &spec, &fault), &fault);
    struct problem problem = {matrix, spec.space.count, 0, INFINITY};
    struct session *session =
        session_create(&spec, (struct journal){.context = &problem, .record = evaluate}, &fault);
    driver_require(session, &fault);
    while (problem.value > target) {
        struct ask_reply reply;
        driver_require(session_ask(session, &(struct ask_request){.count = 1}, &reply, &fault),
                       &fault);
        if (reply.count == 0) {
            break;
        }
        struct told_result result = {
            .id = problem.id, .status = TRIAL_COMPLETED, .value = pow(problem.value, power)};
        size_t culprit;
        driver_require(session_tell(session, &result, 1, &culprit, &fault), &fault);
    }
    session_free(session);
    return problem.value <= target ? (double)problem.id : INFINITY;
}
