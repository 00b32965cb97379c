#include "tools/command/bench/child.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "radio/clock.h"

typedef struct {
    aw_error error;
    max_align_t result[];
} mailbox;

static void run_as_child(const aw_work *work, mailbox *box)
{
    (void)signal(SIGINT, SIG_DFL);
    (void)signal(SIGTERM, SIG_DFL);
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    _exit(work->run(work->argument, box->result, &box->error) ? 0 : 1);
}

bool aw_child_start(aw_child *child, aw_work work, aw_error *error)
{
    const size_t size = sizeof(mailbox) + work.size;

    mailbox *box = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (box == MAP_FAILED) {
        aw_fail(error, "out of memory");
        return false;
    }
    (void)fflush(NULL);
    *child = (aw_child){.work = work, .shared = box, .started_s = aw_clock_now_s()};
    child->process = fork();
    if (child->process == 0)
        run_as_child(&work, box);
    if (child->process > 0)
        return true;
    aw_fail(error, "cannot start a process: %s; check the limit on processes", strerror(errno));
    munmap(box, size);
    return false;
}

bool aw_child_has_ended(const aw_child *child)
{
    siginfo_t news = {0};
    return waitid(P_PID, child->process, &news, WEXITED | WNOHANG | WNOWAIT) != 0 ||
           news.si_pid != 0;
}

static double seconds(struct timeval time)
{
    return (double)time.tv_sec + 1e-6 * (double)time.tv_usec;
}

bool aw_child_finish(aw_child *child, aw_usage *usage, aw_error *error)
{
    int status = -1;
    struct rusage used = {0};
    while (wait4(child->process, &status, 0, &used) < 0 && errno == EINTR)
        continue;
    *usage =
        (aw_usage){aw_clock_now_s() - child->started_s,
                   seconds(used.ru_utime) + seconds(used.ru_stime), (double)used.ru_maxrss / 1024};

    mailbox *box = child->shared;
    if (child->work.size > 0)
        memcpy(child->work.result, box->result, child->work.size);
    if (box->error.text[0])
        *error = box->error;
    else if (WIFSIGNALED(status))
        aw_fail(error, "it ended with the signal \"%s\"", strsignal(WTERMSIG(status)));
    else if (status != 0)
        aw_fail(error, "it ended with status %d", WEXITSTATUS(status));
    munmap(box, sizeof(mailbox) + child->work.size);
    return status == 0;
}

bool aw_child_run(aw_work work, aw_usage *usage, aw_error *error)
{
    aw_child child;
    return aw_child_start(&child, work, error) && aw_child_finish(&child, usage, error);
}
