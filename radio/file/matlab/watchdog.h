/* Ends the helper, with a message, when a file makes it take too much memory or time. */
#pragma once

enum { AW_MATLAB_MAX_MEMORY_MIB = 192, AW_MATLAB_MAX_STEP_S = 20 };

/* `name` is the file's, for the message. */
void aw_matlab_watchdog_start(const char *name);

/* Gives the next step the whole allowance of processor time. */
void aw_matlab_watchdog_start_step(void);
