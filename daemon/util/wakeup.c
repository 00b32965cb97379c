#include "daemon/util/wakeup.h"

#include <limits.h>
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

void aw_wakeup_wait(aw_wakeup *wakeup, bool (*ready)(void *context), void *context)
{
    while (!ready(context)) {
        const unsigned ticket = atomic_fetch_or(&wakeup->word, 1) | 1;
        /* News from before the ticket shows here. News from after it changes the word. */
        if (ready(context))
            return;
        syscall(SYS_futex, &wakeup->word, FUTEX_WAIT_PRIVATE, ticket, NULL, NULL, 0);
    }
}

void aw_wakeup_signal(aw_wakeup *wakeup)
{
    unsigned word = atomic_load(&wakeup->word);
    if (word % 2 == 1 && atomic_compare_exchange_strong(&wakeup->word, &word, word + 1))
        syscall(SYS_futex, &wakeup->word, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
}

void aw_wakeup_signal_for(aw_wakeup *wakeup, int sleepers)
{
    if (atomic_load(&wakeup->word) % 2 == 0)
        return;
    atomic_fetch_add(&wakeup->word, 2); /* which leaves it known that others may sleep on */
    if (syscall(SYS_futex, &wakeup->word, FUTEX_WAKE_PRIVATE, sleepers, NULL, NULL, 0) < sleepers)
        aw_wakeup_signal(wakeup);
}
