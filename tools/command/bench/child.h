/* Runs work in a process of its own, so that its time and memory are its own too. */
#pragma once

#include <stddef.h>
#include <sys/types.h>

#include "dsp/error.h"

/* Work may fill in `result`, whose `size` bytes come back to the parent. */
typedef struct {
    bool (*run)(const void *argument, void *result, aw_error *error);
    const void *argument;
    void *result;
    size_t size;
} aw_work;

typedef struct {
    aw_work work;
    pid_t process;
    void *shared;
    double started_s;
} aw_child;

/* Of the whole process, and of any that it waited for. */
typedef struct {
    double wall_s;
    double cpu_s;
    double peak_mib;
} aw_usage;

/* The caller has no other threads. */
bool aw_child_start(aw_child *child, aw_work work, aw_error *error);
bool aw_child_has_ended(const aw_child *child);
bool aw_child_finish(aw_child *child, aw_usage *usage, aw_error *error);

/* Starts and finishes. */
bool aw_child_run(aw_work work, aw_usage *usage, aw_error *error);
