/* hvacbridge as an FMI 2.0 co-simulation FMU. It holds no controller and no key: it
 * passes its inputs to a running "bridge serve", and gives the answer as its outputs.
 *
 * Build it with
 *     cc -shared -fPIC -o hvacbridge.so fmu.c
 *     x86_64-w64-mingw32-gcc -shared -o hvacbridge.dll fmu.c -lws2_32
 */

#ifndef _WIN32
#define _POSIX_C_SOURCE 200809L
#define _DARWIN_C_SOURCE
#endif

#include <stdarg.h>

#include "socket.h"
#include "scenario.h"

/* The few declarations of FMI 2.0 that this file needs. */
typedef enum { OK, WARNING, DISCARD, FAILED } Status;
enum { CO_SIMULATION = 1 };
typedef struct {
    void (*log)(void *environment, const char *instance, Status status, const char *category, const char *format, ...);
    void *(*allocate)(size_t count, size_t size);
    void (*release)(void *memory);
    void (*step_finished)(void *environment, Status status);
    void *environment;
} Callbacks;

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif

/* A host that links several FMUs statically gives each a prefix. */
#ifndef FMI2_FUNCTION_PREFIX
#define FMI2_FUNCTION_PREFIX
#endif
#define PASTE(prefix, name) prefix##name
#define PREFIXED(prefix, name) PASTE(prefix, name)
#define FMI(name) PREFIXED(FMI2_FUNCTION_PREFIX, fmi2##name)

/* Value references. The Reals are the two time limits, the inputs and the outputs. */
enum { RECONNECT, REPLY_TIMEOUT, FIRST_INPUT, FIRST_OUTPUT = FIRST_INPUT + INPUT_COUNT, REAL_COUNT = FIRST_OUTPUT + OUTPUT_COUNT };
enum { URL, TOKEN, STRING_COUNT };
enum { SENT };

typedef enum { INSTANTIATED = 1, INITIALIZING = 2, STEPPING = 4, TERMINATED = 8, BROKEN = 16 } State;

typedef struct {
    Callbacks callbacks;
    char name[200];
    State state;
    double reals[REAL_COUNT];
    char strings[STRING_COUNT][MAX_TEXT];

    double start, stop; /* stop is not above start where it is unknown */
    long step, last_step;
    int attached, warned;
    char simulation[100];
    Client client;
} Bridge;

/* A communication point this close to a control step's end, in control steps, is on it. */
#define TOLERANCE 1e-4

static Status report(Bridge *bridge, Status status, const char *format, ...) {
    char text[4 * MAX_TEXT], *percent;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    /* Some hosts expand the message as a format and some do not, so it must be both. */
    while ((percent = strchr(text, '%'))) *percent = '?';
    if (bridge->callbacks.log) {
        bridge->callbacks.log(bridge->callbacks.environment, bridge->name, status, status == FAILED ? "logStatusError" : "logStatusWarning", text);
    }
    if (status == FAILED) bridge->state = BROKEN;
    return status;
}

static int allowed(Bridge *bridge, int states, const char *function) {
    if (bridge && !(bridge->state & states)) report(bridge, FAILED, "%s is not allowed in this state", function);
    return bridge && bridge->state & states;
}

static void begin_request(Bridge *bridge, const char *call) {
    Client *client = &bridge->client;
    const char *token = *bridge->strings[TOKEN] ? bridge->strings[TOKEN] : getenv(TOKEN_VARIABLE);
    int i;
    client->request_length = 0;
    put(client, "{\"call\":"), put_string(client, call);
    put(client, ",\"simulation\":"), put_string(client, bridge->simulation);
    put(client, ",\"token\":"), put_string(client, token ? token : "");
    for (i = 0; i < INPUT_COUNT; i++) {
        put(client, i == 0 ? ",\"inputs\":[" : ",");
        put_number(client, bridge->reals[FIRST_INPUT + i] * INPUTS[i].factor + INPUTS[i].offset);
    }
    put(client, "]");
}

/* Converts an output from the socket's unit, and undoes the rounding error of going there and back. */
static double from_socket(const Port *port, double value) {
    const double ours = (value - port->offset) / (value < 0 ? port->negative_factor : port->factor);
    const double steps = ours * port->steps_per_unit;
    return steps > -1e18 && steps < 1e18 ? (double)(long long)(steps + (steps < 0 ? -0.5 : 0.5)) / port->steps_per_unit : ours;
}

/* Sends the request and takes the outputs. A fault is reported with the given status. */
static Status finish_request(Bridge *bridge, Status on_loss) {
    Client *client = &bridge->client;
    const char *url = bridge->strings[URL], *text;
    double outputs[OUTPUT_COUNT];
    Outcome outcome;
    int i;
    end_request(client);
    if ((outcome = exchange(client)) != ANSWERED) bridge->attached = 0;
    if (outcome == LOST) return report(bridge, on_loss, "no bridge answers at %s; start \"bridge serve\" with this FMU's scenario, or correct the parameter url", url);
    if (outcome == SILENT) return report(bridge, on_loss, "the bridge at %s gave no reply for %g s; if it is only slow, raise reply_timeout_s", url, client->reply_timeout_s);
    if ((text = find_member(client, "\"message\":"))) {
        read_string(text, client->problem, sizeof client->problem);
        return report(bridge, FAILED, "the bridge at %s says: %s", url, client->problem);
    }
    if (!read_numbers(find_member(client, "\"outputs\":"), outputs, OUTPUT_COUNT)) return report(bridge, FAILED, "%s is not a bridge that listens on tcp://", url);
    for (i = 0; i < OUTPUT_COUNT; i++) bridge->reals[FIRST_OUTPUT + i] = from_socket(&OUTPUTS[i], outputs[i]);
    for (text = find_member(client, "\"warnings\":"); text && (*text == '[' || *text == ',');) {
        text = read_string(text + 1, client->problem, sizeof client->problem);
        report(bridge, WARNING, "%s", client->problem);
    }
    return OK;
}

static void detach(Bridge *bridge) {
    if (bridge->attached) {
        bridge->attached = 0;
        if (bridge->client.reconnect_s > 1) bridge->client.reconnect_s = 1;
        begin_request(bridge, "LastCallOfSimulation");
        finish_request(bridge, WARNING);
    }
    hang_up(&bridge->client);
}

static void set_defaults(Bridge *bridge) {
    int i;
    bridge->state = INSTANTIATED;
    bridge->start = bridge->stop = 0;
    bridge->step = bridge->last_step = bridge->warned = 0;
    bridge->reals[RECONNECT] = DEFAULT_RECONNECT_S;
    bridge->reals[REPLY_TIMEOUT] = DEFAULT_REPLY_TIMEOUT_S;
    for (i = 0; i < INPUT_COUNT; i++) bridge->reals[FIRST_INPUT + i] = INPUTS[i].start;
    for (i = 0; i < OUTPUT_COUNT; i++) bridge->reals[FIRST_OUTPUT + i] = OUTPUTS[i].start;
    snprintf(bridge->strings[URL], MAX_TEXT, "%s", DEFAULT_URL);
    bridge->strings[TOKEN][0] = 0;
}

EXPORT const char *FMI(GetTypesPlatform)(void) { return "default"; }
EXPORT const char *FMI(GetVersion)(void) { return "2.0"; }

EXPORT void FMI(FreeInstance)(Bridge *bridge) {
    if (!bridge) return;
    /* Without Terminate the host has failed, and a last call would mark the record complete. */
    if (bridge->last_step == 0) bridge->attached = 0;
    detach(bridge);
    sockets_end();
    free(bridge);
}

EXPORT Bridge *FMI(Instantiate)(const char *name, int kind, const char *guid, const char *resources, const Callbacks *callbacks, int visible, int logging) {
    Bridge *bridge = calloc(1, sizeof *bridge);
    (void)resources, (void)visible, (void)logging;
    if (!bridge) return NULL;
    if (callbacks) bridge->callbacks = *callbacks;
    snprintf(bridge->name, sizeof bridge->name, "%s", name ? name : "");
    bridge->client.socket = NO_SOCKET;
    sockets_begin();
    set_defaults(bridge);
    if (kind == CO_SIMULATION && guid && strcmp(guid, GUID_TEXT) == 0) return bridge;
    report(bridge, FAILED, "this FMU is for co-simulation, and has the GUID " GUID_TEXT);
    FMI(FreeInstance)(bridge);
    return NULL;
}

EXPORT Status FMI(SetupExperiment)(Bridge *bridge, int has_tolerance, double tolerance, double start, int has_stop, double stop) {
    (void)has_tolerance, (void)tolerance;
    if (!allowed(bridge, INSTANTIATED, __func__)) return FAILED;
    bridge->start = start;
    bridge->stop = has_stop ? stop : start;
    return OK;
}

EXPORT Status FMI(EnterInitializationMode)(Bridge *bridge) {
    if (!allowed(bridge, INSTANTIATED, __func__)) return FAILED;
    bridge->state = INITIALIZING;
    return OK;
}

EXPORT Status FMI(ExitInitializationMode)(Bridge *bridge) {
    Client *client;
    double steps;
    if (!allowed(bridge, INITIALIZING, __func__)) return FAILED;
    client = &bridge->client;
    if (!set_address(client, bridge->strings[URL])) return report(bridge, FAILED, "url is \"%s\"; this FMU needs one such as tcp://127.0.0.1:3157", bridge->strings[URL]);
    client->reconnect_s = bridge->reals[RECONNECT];
    client->reply_timeout_s = bridge->reals[REPLY_TIMEOUT];
    if (!(client->reconnect_s > 0 && client->reconnect_s <= 1e6 && client->reply_timeout_s > 0 && client->reply_timeout_s <= 1e6)) {
        return report(bridge, FAILED, "reconnect_s and reply_timeout_s must be above 0, and at most a million");
    }
    /* Hosts that know no stop time sometimes give an enormous one. */
    steps = (bridge->stop - bridge->start) / CONTROL_STEP_S + TOLERANCE;
    bridge->last_step = steps > 0 && steps * CONTROL_STEP_S < 2e9 ? (long)steps : 0;
    snprintf(bridge->simulation, sizeof bridge->simulation, "%lx-%p-%lx-%.0f", process_id(), (void *)bridge, (unsigned long)time(NULL), seconds_now() * 1e6);

    begin_request(bridge, "StartTime");
    put(client, "," HANDSHAKE ",\"name\":"), put_string(client, bridge->name);
    put(client, ",\"time_s\":"), put_number(client, bridge->start);
    put(client, ",\"step_s\":"), put_number(client, CONTROL_STEP_S);
    put(client, ",\"steps\":"), put_number(client, (double)bridge->last_step);
    if (finish_request(bridge, FAILED) != OK) return FAILED;
    bridge->attached = 1;
    bridge->state = STEPPING;
    return OK;
}

/* The step that completes a control step sends the inputs as they then are. */
EXPORT Status FMI(DoStep)(Bridge *bridge, double now, double span, int no_rollback) {
    double beyond; /* how far this step ends past the control step's end, in control steps */
    Status status;
    (void)no_rollback;
    if (!allowed(bridge, STEPPING, __func__)) return FAILED;
    beyond = (now + span - bridge->start) / CONTROL_STEP_S - (double)(bridge->step + 1);
    if (!(span >= 0 && span <= CONTROL_STEP_S * (1 + TOLERANCE))) {
        return report(bridge, FAILED, "the communication step is %g s; it must be the control step of %g s, or divide it", span, CONTROL_STEP_S);
    }
    if (!(beyond > -1 - TOLERANCE && beyond < 1)) return report(bridge, FAILED, "the step from %g s does not follow the last one; this FMU cannot go back or skip", now);
    if (beyond < -TOLERANCE || !bridge->attached) return OK;
    if (beyond > TOLERANCE && !bridge->warned++) {
        report(bridge, WARNING, "the communication step of %g s does not divide the control step of %g s, so decisions come late", span, CONTROL_STEP_S);
    }
    begin_request(bridge, "EndOfTimeStep");
    put(&bridge->client, ",\"step\":"), put_number(&bridge->client, (double)++bridge->step);
    /* Nothing depends on the last reply, and a bridge may exit right after it. */
    status = finish_request(bridge, bridge->step == bridge->last_step ? WARNING : FAILED);
    if (bridge->step == bridge->last_step) bridge->attached = 0;
    return status;
}

EXPORT Status FMI(Terminate)(Bridge *bridge) {
    if (!allowed(bridge, STEPPING, __func__)) return FAILED;
    bridge->state = TERMINATED;
    detach(bridge);
    return bridge->state == BROKEN ? FAILED : OK;
}

EXPORT Status FMI(Reset)(Bridge *bridge) {
    if (!bridge) return FAILED;
    detach(bridge);
    set_defaults(bridge);
    return OK;
}

#include "variables.h"
