/* One line at a time on standard error, in the journal's form when the journal is listening.
 * Only a program's main thread logs. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* The values are syslog's priorities. */
typedef enum { AW_LOG_ERROR = 3, AW_LOG_WARNING = 4, AW_LOG_INFO = 6 } aw_log_level;

/* Prints "program: line". Control characters in it are replaced. */
void aw_log(aw_log_level level, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Sends finished lines to `sink` in place of standard error, until called with NULL. */
void aw_log_divert(void (*sink)(void *context, const char *line, size_t length), void *context);

/* Lets one kind of message through a few times in a row, then once a minute. Starts as zeros. */
typedef struct {
    double debt_until_s;
    uint64_t suppressed;
} aw_log_limit;

void aw_log_limited(aw_log_limit *limit, aw_log_level level, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
