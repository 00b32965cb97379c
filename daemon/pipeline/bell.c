#include "daemon/pipeline/bell.h"

#include <limits.h>
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

void aw_bell_wait(aw_bell *bell, bool (*ready)(void *context), void *context)
{
    while (!ready(context)) {
        const unsigned ticket = atomic_fetch_or(&bell->word, 1) | 1;
        /* News from before the ticket shows here. News from after it changes the word. */
        if (ready(context))
            return;
        syscall(SYS_futex, &bell->word, FUTEX_WAIT_PRIVATE, ticket, NULL, NULL, 0);
    }
}

void aw_bell_ring(aw_bell *bell)
{
    unsigned word = atomic_load(&bell->word);
    if (word % 2 == 1 && atomic_compare_exchange_strong(&bell->word, &word, word + 1))
        syscall(SYS_futex, &bell->word, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
}

void aw_bell_ring_for(aw_bell *bell, int sleepers)
{
    if (atomic_load(&bell->word) % 2 == 0)
        return;
    atomic_fetch_add(&bell->word, 2); /* which leaves it known that others may sleep on */
    if (syscall(SYS_futex, &bell->word, FUTEX_WAKE_PRIVATE, sleepers, NULL, NULL, 0) < sleepers)
        aw_bell_ring(bell);
}
