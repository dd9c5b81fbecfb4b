#include "tests/fuzz/history.h"

#include "core/base/vector.h"
#include "server/api/spec/spec_read.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_PARAMETERS = 8, MOST_CONSTRAINTS = 21 };

static void tell(struct driver *driver, uint64_t id, bool unasked) {
    const struct space *space = &session_spec(driver->session)->space;
    double point[MOST_PARAMETERS];
    vector_copy(point, driver_trial(driver, id)->point, space->count);
    double readings[MOST_CONSTRAINTS + SPACE_MAX_OBJECTIVES] = {point[0] - 0.5, -1};
    struct told_result result = {.id = unasked ? 0 : id,
                                 .status = TRIAL_COMPLETED,
                                 .value = point[0] * point[0] + (double)(id % 3),
                                 .point = unasked || id % 5 == 0 ? point : NULL,
                                 .readings = space_reading_count(space) ? readings : NULL,
                                 .unasked = unasked};
    exercise_spread_value(space, &result);
    driver_tell_result(driver, result);
}

static void run(struct driver *driver, size_t trials) {
    for (; trials > 0 && driver_ask(driver, 1); trials--) {
        tell(driver, driver_last_id(driver), false);
    }
}

// Has most kinds of event, and ends in mid-generation with trials pending.
static void live(struct driver *driver) {
    struct fault fault;
    run(driver, 2);
    const struct method *method = session_spec(driver->session)->method;
    bool has_population = method->options[METHOD_OPTION_POPULATION].name;
    struct restart_request restart = {.population = has_population ? 4 : 0};
    driver_require(session_restart(driver->session, &restart, &fault), &fault);
    run(driver, 5);
    tell(driver, 1, true);
    driver_ask_and_expire(driver);
    driver_correct(driver, 3, TRIAL_FAILED, NAN);
    if (has_population) {
        driver_relearn(driver);
    }
    struct spec_change change = session_spec(driver->session)->changeable;
    change.description = "revised";
    change.preferences.limits[0] = 50;
    change.preferences.weights[1] = 3;
    double bounds[2 * MOST_PARAMETERS];
    space_get_bounds(&session_spec(driver->session)->space, bounds);
    bounds[1] += 1;
    change.bounds = bounds;
    driver_require(session_change_spec(driver->session, &change, &fault), &fault);
    run(driver, 6);
    if (driver_ask(driver, 3)) {
        enum trial_status status;
        driver_require(
            session_renew(driver->session, driver_last_id(driver), 5000, &status, &fault), &fault);
    }
}

struct driver *history_of(size_t spec) {
    static struct driver *histories[FUZZ_SPEC_COUNT];
    if (!histories[spec]) {
        histories[spec] = driver_new("%s", fuzz_specs[spec]);
        live(histories[spec]);
    }
    return histories[spec];
}

struct session *history_new_session(size_t spec) {
    struct fault fault;
    struct spec parsed;
    REQUIRE(spec_read_text(fuzz_specs[spec], &parsed, &fault), fault.detail);
    struct session *session = session_create(&parsed, exercise_journal(history_of(spec)), &fault);
    REQUIRE(session, fault.detail);
    return session;
}

const char *history_seed_folder(void) {
    return getenv("FUZZ_SEEDS_TO");
}

void history_write_seed(struct buffer *seed) {
    static unsigned count;
    char *path;
    REQUIRE(asprintf(&path, "%s/seed-%u", history_seed_folder(), count++) >= 0, "no memory");
    FILE *file = fopen(path, "wb");
    REQUIRE(file, path);
    bool written = fwrite(seed->data, 1, seed->size, file) == seed->size;
    REQUIRE(fclose(file) == 0 && written, path);
    free(path);
    buffer_free(seed);
}
