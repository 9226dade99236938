/* Two rooms as an FMU, for tests. Compile with -DFMI=2 or -DFMI=3.
 *
 * Each room's air follows  capacity dT/dt = gains + UA (outdoors - T) + 1006 flow (supply - T)
 * exactly, so that tests have a closed form. The supply temperature is read from a resource.
 *
 * It is as strict as the standard allows: it checks the state of every call, logs only what
 * it was asked to, and can be instantiated once in a process. */

#define _POSIX_C_SOURCE 200809L

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef _WIN32
#include <direct.h>
#include <windows.h>
#define EXPORT __declspec(dllexport)
#else
#include <pthread.h>
#include <unistd.h>
#define EXPORT
#endif

#ifdef NEEDS_HELPER
extern double helper_gain(void);
#else
static double helper_gain(void) { return 200; }
#endif

#ifdef CALLS_ABSENT
extern void absent_solver(void);
#else
static void absent_solver(void) {}
#endif

/* The states of both versions. SET is after a setting and before the next step, when reading is forbidden. */
enum { INSTANTIATED = 1, INITIALIZING = 2, STEPPING = 4, SET = 8, STEP_FAILED = 16, TERMINATED = 32, BROKEN = 64, CORRUPT = 128 };
enum { OK, WARNING, DISCARD, FAILED, FATAL };
/* Value references: one for each room, and then single values. */
enum { TEMP = 0, CO2 = 2, FLOW = 4, PEOPLE = 6, OUTDOORS = 8, SUN, CAPACITY, FAULT_AT, SHADED, TIME, FAULT, EXTRA_GAINS, HEAT = EXTRA_GAINS + 2, COOL, POWER, COUNT };

#if FMI == 2
typedef struct {
    void (*log)(void *, const char *, int, const char *, const char *, ...);
    void *(*allocate)(size_t, size_t);
    void (*release)(void *);
    void *step_finished, *environment;
} Callbacks;
typedef int Boolean;
#else
typedef bool Boolean;
#endif

typedef struct {
    double values[COUNT], supply, stop;
    char fault[20], name[200], resource[2000];
    int ended, state, has_period;
    unsigned logged; /* a bit for each status */
#if FMI == 2
    const Callbacks *callbacks; /* not copied, so the importer has to keep it alive */
#else
    void (*log)(void *, int, const char *, const char *);
    void *environment;
#endif
} Rooms;

static int say(Rooms *rooms, int status, const char *what) {
    if (status >= DISCARD) rooms->state = status == DISCARD ? STEP_FAILED : status == FAILED ? BROKEN : CORRUPT;
    if (!(rooms->logged >> status & 1)) return status;
#if FMI == 2
    rooms->callbacks->log(rooms->callbacks->environment, "rooms", status, "all", "%s at %.1f s in room %d of %s", what, rooms->values[TIME], -1, "two");
#else
    char text[200];
    snprintf(text, sizeof text, "%s at %.1f s in room %d of %s", what, rooms->values[TIME], -1, "two");
    rooms->log(rooms->environment, status, "all", text);
#endif
    return status;
}

/* A call that cannot return a status, or that follows a fatal one, aborts. */
static int allowed(Rooms *rooms, int states, const char *function) {
    char text[100];
    if (rooms->state == CORRUPT) abort();
    if (rooms->state & states) return 1;
    snprintf(text, sizeof text, "%s is not allowed in state %d", function, rooms->state);
    return say(rooms, FAILED, text), 0;
}

static int enter(Rooms *rooms, int from, int to, const char *function) { return allowed(rooms, from, function) ? (rooms->state = to, OK) : FAILED; }

static int may_get(Rooms *rooms) { return allowed(rooms, ~(SET | (FMI == 2 ? INSTANTIATED : 0)), "reading"); }

static int may_set(Rooms *rooms, unsigned reference) {
    const int is_input = (reference >= FLOW && reference <= SUN) || reference >= HEAT, is_tunable = FMI == 3 && reference == EXTRA_GAINS;
    int states = is_input || is_tunable ? INSTANTIATED | INITIALIZING | STEPPING | SET : INSTANTIATED | INITIALIZING;
    if (reference < FLOW || reference == TIME || reference >= COUNT) states = 0;
    if (FMI == 2 && is_input) states &= ~INSTANTIATED;
    if (!allowed(rooms, states, "setting")) return 0;
    if (rooms->state == STEPPING) rooms->state = SET;
    return 1;
}

static int set_logging(Rooms *rooms, int on, size_t count, const char *const *categories) {
    static const char *const names[] = {"logEvents", "logStatusWarning", "logStatusDiscard", "logStatusError", "logStatusFatal"};
    if (count == 0) rooms->logged = on ? ~0u : 0;
    for (size_t i = 0; i < count; i++) {
        int status = FATAL;
        while (strcmp(categories[i], names[status]) != 0)
            if (status-- == 0) return say(rooms, FAILED, "there is no such category");
        rooms->logged = ((i ? rooms->logged : 0) & ~(1u << status)) | (unsigned)!!on << status;
    }
    return OK;
}

static Rooms *start(Rooms *rooms, const char *name, int logging, const char *path) {
    static int instances;
    FILE *file;
    rooms->state = INSTANTIATED, rooms->logged = logging ? ~0u : 0;
    if (instances++) return say(rooms, FAILED, "this process has had its one instance"), NULL;
    snprintf(rooms->name, sizeof rooms->name, "%s", name);
    snprintf(rooms->resource, sizeof rooms->resource, "%s", path);
#ifdef _WIN32
    wchar_t wide[2000];
    MultiByteToWideChar(CP_UTF8, 0, path + (*path == '/'), -1, wide, 2000);
    file = _wfopen(wide, L"r");
#else
    file = fopen(path, "r");
#endif
    if (!file || fscanf(file, "%lf", &rooms->supply) != 1) return say(rooms, FAILED, "no resource"), NULL;
    fclose(file);
    rooms->values[TEMP] = 297.15, rooms->values[TEMP + 1] = 75.2;
    rooms->values[CO2] = 400 * 1.51942e-6, rooms->values[CO2 + 1] = 400;
    rooms->values[OUTDOORS] = 303.15, rooms->values[CAPACITY] = 2e6;
    return rooms;
}

static double approach(double value, double steady, double rate, double span) { return steady + (value - steady) * exp(-rate * span); }

static void *warn(void *rooms) { return say(rooms, WARNING, "the solver is slow"), NULL; }

static void warn_from_a_thread(Rooms *rooms) {
#ifdef _WIN32
    warn(rooms);
#else
    pthread_t thread;
    if (pthread_create(&thread, NULL, warn, rooms) == 0) pthread_join(thread, NULL);
#endif
}

static int step(Rooms *rooms, double now, double span) {
    double *v = rooms->values;
    if (enter(rooms, STEPPING | SET, STEPPING, "DoStep") != OK) return FAILED;
    say(rooms, OK, "a step begins");
    if (now != v[TIME] || now + span > rooms->stop) return say(rooms, FAILED, "the clock is wrong");
    if (strcmp(rooms->fault, "warn") == 0) {
        warn(rooms);
    } else if (strcmp(rooms->fault, "thread") == 0) {
        warn_from_a_thread(rooms);
    } else if (strcmp(rooms->fault, "wander") == 0) {
        /* Like EnergyPlus, it changes the working folder. The error tells the test who it is. */
        *strrchr(rooms->resource, '/') = 0;
        return say(rooms, FAILED, chdir(rooms->resource) == 0 ? rooms->name : "it cannot move");
    } else if (*rooms->fault && now >= v[FAULT_AT]) {
        if (strcmp(rooms->fault, "absent") == 0) absent_solver();
        if (strcmp(rooms->fault, "crash") == 0) *(volatile int *)(size_t)rooms->ended = 1;
        rooms->ended = strcmp(rooms->fault, "end") == 0;
        return say(rooms, strcmp(rooms->fault, "error") == 0 ? FAILED : strcmp(rooms->fault, "fatal") == 0 ? FATAL : DISCARD, "the solver gave up");
    }
    for (int room = 0; room < 2; room++) {
        /* The first room is in K, kg/kg and kg/s, and the second in Fahrenheit, ppm and litres a minute. */
        double temp = room ? (v[TEMP + 1] + 459.67) / 1.8 : v[TEMP], ppm = room ? v[CO2 + 1] : v[CO2] / 1.51942e-6;
        const double flow = room ? v[FLOW + 1] / 60000 * 1.2 : v[FLOW], conductance = 60 + 1006 * flow, fresh = flow + 0.015;
        const double gains = helper_gain() + (room ? 1000 * v[POWER] : v[HEAT] - v[COOL]) + v[EXTRA_GAINS + room] + 100 * v[PEOPLE + room] + (v[SHADED] ? 0 : 0.5 * v[SUN]);
        temp = approach(temp, (gains + 60 * v[OUTDOORS] + 1006 * flow * rooms->supply) / conductance, conductance / v[CAPACITY], span);
#ifdef IDEAL_HEATING
        temp = fmax(temp, IDEAL_HEATING);
#endif
        ppm = approach(ppm, 400 + 5.4 * v[PEOPLE + room] / fresh, fresh / 250, span);
        v[TEMP + room] = room ? temp * 1.8 - 459.67 : temp, v[CO2 + room] = room ? ppm : ppm * 1.51942e-6;
    }
    v[TIME] = now + span;
    return OK;
}

/* In FMI 3 the extra gains are an array of two. */
#define ACCESS(version, name, Type) \
    EXPORT int fmi##version##Get##name(Rooms *rooms, const unsigned *references, size_t count, Type *values) { \
        if (!may_get(rooms)) return FAILED; \
        for (size_t i = 0; i < count; i++) \
            for (int n = 0; n <= (references[i] == EXTRA_GAINS && FMI == 3); n++) *values++ = (Type)rooms->values[references[i] + n]; \
        return OK; \
    } \
    EXPORT int fmi##version##Set##name(Rooms *rooms, const unsigned *references, size_t count, const Type *values) { \
        for (size_t i = 0; i < count; i++) { \
            if (!may_set(rooms, references[i])) return FAILED; \
            for (int n = 0; n <= (references[i] == EXTRA_GAINS && FMI == 3); n++) rooms->values[references[i] + n] = *values++; \
        } \
        return OK; \
    }

#define COMMON(version) \
    ACCESS(version, Boolean, Boolean) \
    EXPORT int fmi##version##SetString(Rooms *rooms, const unsigned *references, size_t count, const char **values) { \
        snprintf(rooms->fault, sizeof rooms->fault, "%s", *values); \
        return count == 1 && *references == FAULT && may_set(rooms, FAULT) ? OK : FAILED; \
    } \
    EXPORT int fmi##version##SetDebugLogging(Rooms *rooms, Boolean on, size_t count, const char *const *categories) { \
        return set_logging(rooms, on, count, categories); \
    } \
    EXPORT int fmi##version##ExitInitializationMode(Rooms *rooms) { \
        return rooms->values[CAPACITY] > 0 ? enter(rooms, INITIALIZING, STEPPING, __func__) : say(rooms, FAILED, "no capacity"); \
    } \
    EXPORT int fmi##version##Terminate(Rooms *rooms) { return enter(rooms, STEPPING | SET | STEP_FAILED, TERMINATED, __func__) == OK ? OK : (abort(), FAILED); }

#if FMI == 2
COMMON(2)
ACCESS(2, Real, double)
ACCESS(2, Integer, int)

EXPORT Rooms *fmi2Instantiate(const char *name, int kind, const char *guid, const char *uri, const Callbacks *callbacks, int visible, int logging) {
    char path[2000], *end = path;
    unsigned byte;
    Rooms *rooms = callbacks->allocate(1, sizeof *rooms);
    rooms->callbacks = callbacks;
    if (!*name || visible || kind != 1 || strcmp(guid, "{rooms}") != 0 || strncmp(uri, "file:///", 8) != 0 || strchr(uri, ' ')) return NULL;
    for (uri += 7; *uri; uri++) {
        *end++ = *uri;
        if (*uri == '%' && sscanf(uri + 1, "%2x", &byte) == 1) end[-1] = (char)byte, uri += 2;
    }
    strcpy(end, "/supply.txt");
    return start(rooms, name, logging, path);
}
EXPORT void fmi2FreeInstance(Rooms *rooms) { allowed(rooms, ~0, __func__), rooms->callbacks->release(rooms); }
EXPORT int fmi2SetupExperiment(Rooms *rooms, int has_tolerance, double tolerance, double begin, int has_stop, double stop) {
    rooms->values[TIME] = begin, rooms->stop = stop, rooms->has_period = 1;
    return allowed(rooms, INSTANTIATED, __func__) && has_stop && (!has_tolerance || tolerance > 0) ? OK : FAILED;
}
EXPORT int fmi2EnterInitializationMode(Rooms *rooms) { return enter(rooms, rooms->has_period ? INSTANTIATED : 0, INITIALIZING, __func__); }
EXPORT int fmi2DoStep(Rooms *rooms, double now, double span) { return step(rooms, now, span); }
EXPORT int fmi2GetBooleanStatus(Rooms *rooms, int kind, int *value) { return *value = rooms->ended, kind == 3 ? OK : DISCARD; }
#else
COMMON(3)
ACCESS(3, Float64, double)
ACCESS(3, Float32, float)
ACCESS(3, UInt8, unsigned char)

EXPORT Rooms *fmi3InstantiateCoSimulation(const char *name, const char *token, const char *resources, bool visible, bool logging, bool events, bool early,
                                          const unsigned *required, size_t count, void *environment, void (*log)(void *, int, const char *, const char *)) {
    char path[2000];
    Rooms *rooms = calloc(1, sizeof *rooms);
    rooms->log = log, rooms->environment = environment;
    if (!*name || strcmp(token, "{rooms}") != 0 || visible || events || early || required || count) return NULL;
    snprintf(path, sizeof path, "%ssupply.txt", resources);
    return start(rooms, name, logging, path);
}
EXPORT void fmi3FreeInstance(Rooms *rooms) { allowed(rooms, ~0, __func__), free(rooms); }
EXPORT int fmi3EnterInitializationMode(Rooms *rooms, bool has_tolerance, double tolerance, double begin, bool has_stop, double stop) {
    rooms->values[TIME] = begin, rooms->stop = stop;
    return has_stop && (!has_tolerance || tolerance > 0) ? enter(rooms, INSTANTIATED, INITIALIZING, __func__) : FAILED;
}
EXPORT int fmi3DoStep(Rooms *rooms, double now, double span, bool no_rollback, bool *event, bool *terminate, bool *early, double *reached) {
    const int status = step(rooms, now, span);
    *event = *early = false, *terminate = rooms->ended, *reached = rooms->values[TIME];
    return rooms->ended && no_rollback ? OK : status;
}
#endif
