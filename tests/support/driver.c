#include "tests/support/driver.h"

#include "core/base/vector.h"
#include "core/session/recovery.h"
#include "server/api/spec/spec_read.h"
#include "server/support/blas.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void driver_require(bool ok, const struct fault *fault) {
    if (!ok) {
        fprintf(stderr, "unexpected fault: %s\n", fault ? fault->detail : "no memory");
        abort();
    }
}

static void copy_trial(struct trial *to, const struct trial *from, const struct space *space) {
    *to = (struct trial){.id = from->id,
                         .generation = from->generation,
                         .draw = from->draw,
                         .status = from->status,
                         .value = from->value,
                         .told = from->told,
                         .point = to->point,
                         .search = to->search,
                         .readings = to->readings,
                         .repeat_of = from->repeat_of,
                         .copy = from->copy,
                         .label = from->label,
                         .moved = from->moved};
    vector_copy(to->point, from->point, space->count);
    vector_copy(to->search, from->search, space->dimension);
    if (from->readings) {
        vector_copy(to->readings, from->readings, space_reading_count(space));
    }
}

static void keep_event(struct driver *driver, const struct event *event,
                       const struct space *space) {
    size_t count = driver->event_count++;
    if ((count & (count - 1)) == 0) {
        struct kept_event *events = realloc(driver->events, (2 * count + 1) * sizeof *events);
        driver_require(events, NULL);
        driver->events = events;
    }
    driver->events[count] = (struct kept_event){.kind = event->kind, .trial = event->trial};
    event_pack(event, space, &driver->events[count].data);
}

static void keep_trial(struct driver *driver, const struct trial *original) {
    const struct space *space = &session_spec(driver->session)->space;
    struct trial_list *lists[] = {&driver->trials, &driver->asked};
    for (size_t i = 0; i < 2; i++) {
        struct fault fault;
        struct trial *trial = trial_new(space);
        driver_require(trial, NULL);
        copy_trial(trial, original, space);
        driver_require(trial_list_append(lists[i], trial, &fault), &fault);
    }
}

static void keep_row(struct driver *driver, const struct event *closed, size_t n) {
    double *numbers = vector_new(3 * n);
    driver_require(numbers, NULL);
    struct history_row row = session_history_row(driver->session, closed, numbers);
    vector_copy(numbers + n, row.deviations, n);
    vector_copy(numbers + 2 * n, row.axis_lengths, n);
    row.deviations = numbers + n;
    row.axis_lengths = numbers + 2 * n;
    buffer_append(&driver->rows, &row, sizeof row);
    driver_require(!driver->rows.failed, NULL);
}

static bool record(void *context, const struct event *event, struct fault *fault) {
    (void)fault;
    struct driver *driver = context;
    const struct space *space = &session_spec(driver->session)->space;
    keep_event(driver, event, space);
    for (size_t i = 0; event->kind == EVENT_ASK && i < event->ask.count; i++) {
        keep_trial(driver, event->ask.slots[i].trial);
    }
    if (event->kind == EVENT_GENERATION) {
        keep_row(driver, event, space->numeric);
    }
    if (event->kind == EVENT_UNASKED) {
        keep_trial(driver, &(struct trial){.id = event->trial,
                                           .point = event->tell.point,
                                           .search = event->tell.point});
    }
    if (event_is_result(event)) {
        struct trial *trial = trial_list_find(&driver->trials, event->trial);
        const struct trial *asked = trial_list_find(&driver->asked, event->trial);
        trial->status = event->tell.status;
        trial->value = event->tell.value;
        trial->told = event->kind != EVENT_EXPIRY;
        if (event->tell.readings) {
            vector_copy(trial->readings, event->tell.readings, space_reading_count(space));
        }
        trial->changed = event->tell.point && event->kind != EVENT_UNASKED;
        vector_copy(trial->point, event->tell.point ? event->tell.point : asked->point,
                    space->count);
    }
    return true;
}

static bool fetch(void *context, struct trial *trial, bool as_asked, struct fault *fault) {
    struct driver *driver = context;
    const struct space *space = &session_spec(driver->session)->space;
    const struct trial *kept = trial_list_find(&driver->trials, trial->id);
    if (!kept) {
        return FAIL_DAMAGED(fault, "There is no such trial.");
    }
    copy_trial(trial, kept, space);
    trial->changed = kept->changed && !as_asked;
    if (as_asked) {
        vector_copy(trial->point, trial_list_find(&driver->asked, trial->id)->point, space->count);
    }
    return true;
}

static bool scan(void *context, uint64_t after, trial_reader *visit, void *reader,
                 struct fault *fault) {
    const struct driver *driver = context;
    bool ok = true;
    for (uint64_t id = after + 1; ok && id > after && id <= driver_last_id(driver); id++) {
        ok = visit(reader, driver_trial(driver, id), fault);
    }
    return ok;
}

static const struct history_row *rows_of(const struct driver *driver, size_t *count) {
    *count = driver->rows.size / sizeof(struct history_row);
    return (const void *)driver->rows.data;
}

static bool fetch_row(void *context, uint64_t generation, history_row_visitor *visit, void *reader,
                      struct fault *fault) {
    size_t count;
    const struct history_row *rows = rows_of(context, &count);
    return generation >= count || visit(reader, &rows[generation], fault);
}

struct journal driver_journal(struct driver *driver) {
    return (struct journal){driver, record, fetch, scan, fetch_row, NULL};
}

static struct session *new_session(struct driver *driver, enum recovery_scope scope) {
    struct fault fault;
    struct spec spec;
    driver_require(spec_read_text(driver->spec_text, &spec, &fault), &fault);
    spec.method = driver->later_method.revision ? &driver->later_method : spec.method;
    struct session *session = session_begin_recovery(&spec, driver_journal(driver), scope, &fault);
    driver_require(session, &fault);
    session_set_time(session, driver->now);
    return session;
}

struct driver *driver_new(const char *format, ...) {
    blas_prepare();
    struct driver *driver = calloc(1, sizeof *driver);
    driver_require(driver, NULL);
    va_list arguments;
    va_start(arguments, format);
    char *given = NULL;
    driver_require(vasprintf(&given, format, arguments) > 0, NULL);
    va_end(arguments);
    const char *algorithm = strstr(given, "algorithm") ? "" : "'algorithm': 'cma-es', ";
    driver_require(asprintf(&driver->spec_text, "{%s%s", algorithm, given + 1) >= 0, NULL);
    free(given);
    for (char *quote = driver->spec_text; (quote = strchr(quote, '\''));) {
        *quote = '"';
    }
    driver->session = new_session(driver, RECOVER_SEARCH);
    return driver;
}

void driver_free(struct driver *driver) {
    session_free(driver->session);
    trial_list_clear(&driver->trials);
    trial_list_clear(&driver->asked);
    for (size_t i = 0; i < driver->event_count; i++) {
        buffer_free(&driver->events[i].data);
    }
    size_t row_count;
    const struct history_row *rows = rows_of(driver, &row_count);
    for (size_t i = 0; i < row_count; i++) {
        free((void *)rows[i].mean);
    }
    buffer_free(&driver->rows);
    free(driver->events);
    free(driver->spec_text);
    free(driver);
}

static void replay(const struct driver *driver, struct session *session, size_t first) {
    for (size_t i = first; i < driver->event_count; i++) {
        const struct kept_event *event = &driver->events[i];
        struct unpacker in = unpacker_of(&event->data);
        struct fault fault;
        driver_require(session_replay(session, event->kind, event->trial, in, &fault), &fault);
    }
}

void driver_recover(struct driver *driver, const struct buffer *snapshot, size_t first) {
    struct fault fault;
    session_free(driver->session);
    driver->session = new_session(driver, RECOVER_SEARCH);
    if (snapshot) {
        struct unpacker in = unpacker_of(snapshot);
        driver_require(session_load(driver->session, in, &fault), &fault);
    }
    replay(driver, driver->session, first);
    driver_require(session_end_recovery(driver->session, &driver->carried_over, &fault), &fault);
}

void driver_upgrade(struct driver *driver, const struct buffer *snapshot, size_t first) {
    struct method later = *session_spec(driver->session)->method;
    later.revision++;
    driver->later_method = later;
    driver_recover(driver, snapshot, first);
}

struct buffer driver_snapshot(struct driver *driver) {
    struct fault fault;
    struct buffer bytes = {0};
    driver_require(session_flush(driver->session, &fault), &fault);
    session_save(driver->session, &bytes);
    driver_require(!bytes.failed, NULL);
    return bytes;
}

void driver_recommend(struct driver *driver, double *point) {
    struct fault fault;
    driver_require(session_recommend(driver->session, point, &fault), &fault);
}

void driver_relearn(struct driver *driver) {
    struct fault fault;
    struct session *corrected = new_session(driver, RECOVER_CORRECTED);
    replay(driver, corrected, 0);
    driver_require(session_relearn(driver->session, corrected, &fault), &fault);
    session_free(corrected);
}

static size_t ask(struct driver *driver, struct ask_request request) {
    struct fault fault;
    struct ask_reply reply;
    driver_require(session_ask(driver->session, &request, &reply, &fault), &fault);
    return reply.count;
}

size_t driver_ask(struct driver *driver, size_t count) {
    return ask(driver, (struct ask_request){.count = count});
}

size_t driver_ask_generation(struct driver *driver) {
    return ask(driver, (struct ask_request){.count = SIZE_MAX, .whole_generation = true});
}

uint64_t driver_ask_and_expire(struct driver *driver) {
    struct fault fault;
    size_t count = ask(driver, (struct ask_request){.count = 1, .lease = 1000});
    // Time that ends in no event would be lost in a recovery, as it is in the daemon.
    driver->now += count ? 1000 : 0;
    session_set_time(driver->session, driver->now);
    driver_require(session_expire(driver->session, &fault), &fault);
    return count ? driver_last_id(driver) : 0;
}

uint64_t driver_last_id(const struct driver *driver) {
    return driver->trials.count;
}

const struct trial *driver_trial(const struct driver *driver, uint64_t id) {
    return driver->trials.slots[id - 1].trial;
}

void driver_tell_result(struct driver *driver, struct told_result result) {
    struct fault fault;
    size_t culprit;
    driver_require(session_tell(driver->session, &result, 1, &culprit, &fault), &fault);
}

void driver_tell(struct driver *driver, uint64_t id, double value) {
    bool failed = !isfinite(value);
    driver_tell_result(driver,
                       (struct told_result){.id = id,
                                            .status = failed ? TRIAL_FAILED : TRIAL_COMPLETED,
                                            .value = failed ? NAN : value});
}

void driver_skip(struct driver *driver, uint64_t id) {
    driver_tell_result(driver,
                       (struct told_result){.id = id, .status = TRIAL_SKIPPED, .value = NAN});
}

bool driver_correct(struct driver *driver, uint64_t id, enum trial_status status, double value) {
    struct fault fault;
    bool learned;
    struct told_result result = {.id = id, .status = status, .value = value};
    driver_require(session_correct(driver->session, &result, &learned, &fault), &fault);
    return learned;
}

void driver_evaluate(struct driver *driver, uint64_t id, objective *function) {
    size_t count = session_spec(driver->session)->space.count;
    driver_tell(driver, id, function(driver_trial(driver, id)->point, count));
}

bool driver_step(struct driver *driver, objective *function) {
    size_t count = driver_ask_generation(driver);
    for (size_t left = count; left > 0; left--) {
        driver_evaluate(driver, driver_last_id(driver) + 1 - left, function);
    }
    return count > 0;
}

struct session_status driver_run(struct driver *driver, objective *function) {
    while (driver_ask(driver, 1)) {
        driver_evaluate(driver, driver_last_id(driver), function);
    }
    return session_status(driver->session);
}

struct method_report driver_report(struct driver *driver) {
    struct method_report report;
    session_report(driver->session, &report);
    return report;
}
