/* The end of fmu.c: access to the variables, and the functions that FMI 2.0 requires
 * to be present although this FMU does not offer what they do. */

static Status unknown(Bridge *bridge, const char *function, unsigned reference) {
    return bridge ? report(bridge, FAILED, "%s cannot use the value reference %u now", function, reference) : FAILED;
}

static int takes_parameters(const Bridge *bridge) { return bridge->state & (INSTANTIATED | INITIALIZING); }

EXPORT Status FMI(GetReal)(Bridge *bridge, const unsigned *references, size_t count, double *values) {
    size_t i;
    for (i = 0; i < count; i++) {
        if (!bridge || references[i] >= REAL_COUNT) return unknown(bridge, __func__, references[i]);
        values[i] = bridge->reals[references[i]];
    }
    return OK;
}

EXPORT Status FMI(SetReal)(Bridge *bridge, const unsigned *references, size_t count, const double *values) {
    size_t i;
    for (i = 0; i < count; i++) {
        const int is_input = references[i] >= FIRST_INPUT && references[i] < FIRST_OUTPUT;
        if (!bridge || references[i] >= REAL_COUNT || !(is_input || takes_parameters(bridge))) return unknown(bridge, __func__, references[i]);
        bridge->reals[references[i]] = values[i];
    }
    return OK;
}

EXPORT Status FMI(GetBoolean)(Bridge *bridge, const unsigned *references, size_t count, int *values) {
    size_t i;
    for (i = 0; i < count; i++) {
        if (!bridge || references[i] != SENT || SENT_OUTPUT < 0) return unknown(bridge, __func__, references[i]);
        values[i] = bridge->reals[FIRST_OUTPUT + SENT_OUTPUT] != 0;
    }
    return OK;
}

/* Hosts set the start value of an output too. The bridge's first reply replaces it. */
EXPORT Status FMI(SetBoolean)(Bridge *bridge, const unsigned *references, size_t count, const int *values) {
    size_t i;
    (void)values;
    for (i = 0; i < count; i++) {
        if (!bridge || references[i] != SENT || !takes_parameters(bridge)) return unknown(bridge, __func__, references[i]);
    }
    return OK;
}

EXPORT Status FMI(GetString)(Bridge *bridge, const unsigned *references, size_t count, const char **values) {
    size_t i;
    for (i = 0; i < count; i++) {
        if (!bridge || references[i] >= STRING_COUNT) return unknown(bridge, __func__, references[i]);
        values[i] = bridge->strings[references[i]];
    }
    return OK;
}

EXPORT Status FMI(SetString)(Bridge *bridge, const unsigned *references, size_t count, const char *const *values) {
    size_t i;
    for (i = 0; i < count; i++) {
        if (!bridge || references[i] >= STRING_COUNT || !takes_parameters(bridge)) return unknown(bridge, __func__, references[i]);
        if (!values[i] || strlen(values[i]) >= MAX_TEXT) return report(bridge, FAILED, "a string may have up to %d bytes", MAX_TEXT - 1);
        memmove(bridge->strings[references[i]], values[i], strlen(values[i]) + 1);
    }
    return OK;
}

EXPORT Status FMI(GetInteger)(Bridge *bridge, const unsigned *references, size_t count, int *values) {
    (void)values;
    return count == 0 ? OK : unknown(bridge, __func__, references[0]);
}

EXPORT Status FMI(SetInteger)(Bridge *bridge, const unsigned *references, size_t count, const int *values) {
    (void)values;
    return count == 0 ? OK : unknown(bridge, __func__, references[0]);
}

/* The functions below ignore their further arguments. In C's calling convention the
 * caller removes those, so they need not be declared. */

EXPORT Status FMI(SetDebugLogging)(Bridge *bridge) { return bridge ? OK : FAILED; }

#define NOT_OFFERED(name) \
    EXPORT Status FMI(name)(Bridge *bridge) { return bridge ? report(bridge, FAILED, "this FMU does not offer %s", __func__) : FAILED; }
NOT_OFFERED(GetFMUstate)
NOT_OFFERED(SetFMUstate)
NOT_OFFERED(FreeFMUstate)
NOT_OFFERED(SerializedFMUstateSize)
NOT_OFFERED(SerializeFMUstate)
NOT_OFFERED(DeSerializeFMUstate)
NOT_OFFERED(GetDirectionalDerivative)
NOT_OFFERED(SetRealInputDerivatives)
NOT_OFFERED(GetRealOutputDerivatives)
NOT_OFFERED(CancelStep)

/* Discard is the standard's answer for a status that is not available. */
#define NO_STATUS(name) \
    EXPORT Status FMI(name)(Bridge *bridge) { return bridge ? DISCARD : FAILED; }
NO_STATUS(GetStatus)
NO_STATUS(GetRealStatus)
NO_STATUS(GetIntegerStatus)
NO_STATUS(GetBooleanStatus)
NO_STATUS(GetStringStatus)
