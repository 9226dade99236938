/* A client of hvacbridge's simulator socket: one JSON object a line over TCP.
 * fmu.c includes it, so that the FMU is one translation unit with no other symbols. */

#include <errno.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#ifdef _WIN32
#include <winsock2.h>
#include <ws2tcpip.h>
#ifdef _MSC_VER
#pragma comment(lib, "ws2_32.lib")
#endif
typedef SOCKET Socket;
#define NO_SOCKET INVALID_SOCKET
#else
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>
typedef int Socket;
#define NO_SOCKET (-1)
#endif

#ifndef MSG_NOSIGNAL
#define MSG_NOSIGNAL 0
#endif

enum { MAX_MESSAGE = 256 * 1024, MAX_TEXT = 1024 };

typedef struct {
    Socket socket;
    char host[MAX_TEXT], port[8];
    double reconnect_s, reply_timeout_s;
    char request[MAX_MESSAGE], reply[MAX_MESSAGE + 2];
    size_t request_length;
    char problem[2 * MAX_TEXT];
} Client;

typedef enum { ANSWERED, LOST, SILENT } Outcome;

/* The parts that differ between systems. */
#ifdef _WIN32
static void sockets_begin(void) {
    WSADATA data;
    WSAStartup(MAKEWORD(2, 2), &data);
}
static void sockets_end(void) { WSACleanup(); }
static void close_socket(Socket s) { closesocket(s); }
static int was_interrupted(void) { return 0; }
static int timed_out(void) { return WSAGetLastError() == WSAETIMEDOUT; }
static double seconds_now(void) { return (double)GetTickCount64() / 1000; }
static void nap(void) { Sleep(50); }
static unsigned long process_id(void) { return GetCurrentProcessId(); }
static void set_timeout(Socket s, int option, double seconds) {
    DWORD milliseconds = (DWORD)(seconds * 1000) + 1;
    setsockopt(s, SOL_SOCKET, option, (const char *)&milliseconds, sizeof milliseconds);
}
#else
static void sockets_begin(void) {}
static void sockets_end(void) {}
static void close_socket(Socket s) { close(s); }
static int was_interrupted(void) { return errno == EINTR; }
static int timed_out(void) { return errno == EAGAIN || errno == EWOULDBLOCK; }
static double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}
static void nap(void) {
    struct timespec span = {0, 50 * 1000 * 1000};
    nanosleep(&span, NULL);
}
static unsigned long process_id(void) { return (unsigned long)getpid(); }
static void set_timeout(Socket s, int option, double seconds) {
    struct timeval span;
    seconds += 0.001; /* Zero would mean no limit. */
    span.tv_sec = (time_t)seconds;
    span.tv_usec = (int)((seconds - (double)span.tv_sec) * 1e6);
    setsockopt(s, SOL_SOCKET, option, &span, sizeof span);
}
#endif

/* Takes tcp://HOST:PORT, where an IPv6 host stands in brackets. */
static int set_address(Client *client, const char *url) {
    const char *host = strncmp(url, "tcp://", 6) == 0 ? url + 6 : url;
    const char *colon = strrchr(host, ':');
    size_t digits = colon ? strspn(colon + 1, "0123456789") : 0;
    int length;
    if (strstr(host, "://") || digits == 0 || digits > 5 || (colon[digits + 1] && strcmp(colon + digits + 1, "/") != 0)) return 0;
    length = (int)(colon - host);
    if (length >= 2 && host[0] == '[') host++, length -= 2;
    snprintf(client->host, sizeof client->host, "%.*s", length, host);
    memcpy(client->port, colon + 1, digits);
    client->port[digits] = 0;
    return length > 0;
}

static void hang_up(Client *client) {
    if (client->socket != NO_SOCKET) close_socket(client->socket);
    client->socket = NO_SOCKET;
}

static int dial(Client *client) {
    struct addrinfo hints, *addresses, *address;
    const int on = 1;
    memset(&hints, 0, sizeof hints);
    hints.ai_socktype = SOCK_STREAM;
    if (getaddrinfo(client->host, client->port, &hints, &addresses) != 0) return 0;
    for (address = addresses; address && client->socket == NO_SOCKET; address = address->ai_next) {
        client->socket = socket(address->ai_family, address->ai_socktype, address->ai_protocol);
        if (client->socket == NO_SOCKET) continue;
        set_timeout(client->socket, SO_SNDTIMEO, client->reconnect_s);
        set_timeout(client->socket, SO_RCVTIMEO, client->reply_timeout_s);
        setsockopt(client->socket, IPPROTO_TCP, TCP_NODELAY, (const char *)&on, sizeof on);
#ifdef SO_NOSIGPIPE
        setsockopt(client->socket, SOL_SOCKET, SO_NOSIGPIPE, &on, sizeof on);
#endif
        if (connect(client->socket, address->ai_addr, (socklen_t)address->ai_addrlen) != 0) hang_up(client);
    }
    freeaddrinfo(addresses);
    return client->socket != NO_SOCKET;
}

static Outcome exchange_once(Client *client) {
    size_t done;
    long count;
    if (client->socket == NO_SOCKET && !dial(client)) return LOST;
    for (done = 0; done < client->request_length; done += (size_t)count) {
        count = (long)send(client->socket, client->request + done, (int)(client->request_length - done), MSG_NOSIGNAL);
        if (count < 0 && !was_interrupted()) return LOST;
        if (count < 0) count = 0;
    }
    for (done = 0; done <= MAX_MESSAGE && !memchr(client->reply, '\n', done); done += (size_t)count) {
        count = (long)recv(client->socket, client->reply + done, (int)(MAX_MESSAGE + 1 - done), 0);
        if (count == 0 || (count < 0 && !was_interrupted())) return count < 0 && timed_out() ? SILENT : LOST;
        if (count < 0) count = 0;
    }
    client->reply[done] = 0;
    return ANSWERED;
}

/* The bridge answers a repeated request as it did the first, so a lost one is sent again. */
static Outcome exchange(Client *client) {
    Outcome outcome = exchange_once(client);
    const double deadline = seconds_now() + client->reconnect_s;
    while (outcome == LOST && seconds_now() < deadline) {
        hang_up(client);
        if ((outcome = exchange_once(client)) == LOST) nap();
    }
    if (outcome != ANSWERED) hang_up(client);
    return outcome;
}

/* Writing a request. One that does not fit is cut, and the bridge then refuses it. */

static void put(Client *client, const char *text) {
    for (; *text && client->request_length < MAX_MESSAGE - 1; text++) client->request[client->request_length++] = *text;
}

static void put_string(Client *client, const char *text) {
    char piece[8];
    put(client, "\"");
    for (; *text; text++) {
        const unsigned char byte = (unsigned char)*text;
        snprintf(piece, sizeof piece, byte < ' ' || byte == '"' || byte == '\\' ? "\\u%04x" : "%c", byte);
        put(client, piece);
    }
    put(client, "\"");
}

/* The host may have set a locale whose decimal mark is a comma. */
static void put_number(Client *client, double value) {
    char text[40], *mark;
    snprintf(text, sizeof text, "%.17g", value);
    if ((mark = strchr(text, *localeconv()->decimal_point))) *mark = '.';
    put(client, value - value == 0 ? text : "null");
}

static void end_request(Client *client) {
    put(client, "}");
    client->request[client->request_length++] = '\n';
}

/* Reading a reply. Inside a JSON string every quote is escaped, so a quoted name
 * with a colon behind it can only be a member's. */

static const char *find_member(const Client *client, const char *quoted_name_and_colon) {
    const char *found = strstr(client->reply, quoted_name_and_colon);
    return found ? found + strlen(quoted_name_and_colon) : NULL;
}

static int read_numbers(const char *list, double *values, int count) {
    char text[40], *mark, *end;
    int i;
    if (!list || *list != '[') return 0;
    for (i = 0; i < count; i++) {
        const size_t length = strspn(++list, "0123456789+-.eE");
        if (length == 0 || length >= sizeof text) return 0;
        memcpy(text, list, length);
        text[length] = 0;
        if ((mark = strchr(text, '.'))) *mark = *localeconv()->decimal_point;
        values[i] = strtod(text, &end);
        list += length;
        if (*end || *list != (i == count - 1 ? ']' : ',')) return 0;
    }
    return 1;
}

/* Copies the JSON string at text, and returns what follows it. */
static const char *read_string(const char *text, char *into, size_t size) {
    size_t length = 0;
    unsigned code;
    for (text += *text == '"'; *text && *text != '"'; text++) {
        char byte = *text;
        if (byte == '\\' && text[1]) {
            byte = *++text == 'n' ? '\n' : *text;
            if (byte == 'u' && strspn(text + 1, "0123456789abcdef") >= 4 && sscanf(text + 1, "%4x", &code) == 1) {
                byte = code >= ' ' && code < 127 ? (char)code : '?';
                text += 4;
            }
        }
        if (length < size - 1) into[length++] = byte;
    }
    into[length] = 0;
    return text + (*text == '"');
}
