#include "radio/soapy/driver_process.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "radio/clock.h"
#include "radio/helper_process.h"
#include "radio/soapy/status.h"

static const double exit_poll_s = 1e-3;

/* Runs before main(), so that any program that can open a radio can also be its driver's process,
 * and there is no second executable to find or to keep at the same version. */
__attribute__((constructor)) static void become_driver_if_asked(int argc, char **argv)
{
    if (argc == AW_DRIVER_ARGUMENT_COUNT && strcmp(argv[0], AW_DRIVER_PROCESS_NAME) == 0)
        aw_driver_main(argv);
}

/* Some drivers print to standard output, where the program's records go. */
static void pass_descriptors(posix_spawn_file_actions_t *actions, int socket, int memory)
{
    /* By way of a spare number, since either may have the number that the other is to get. */
    const int spare = (socket > memory ? socket : memory) + AW_DRIVER_MEMORY;
    posix_spawn_file_actions_adddup2(actions, memory, spare);
    posix_spawn_file_actions_adddup2(actions, socket, AW_DRIVER_SOCKET);
    posix_spawn_file_actions_adddup2(actions, spare, AW_DRIVER_MEMORY);
    posix_spawn_file_actions_addclosefrom_np(actions, AW_DRIVER_MEMORY + 1);
    posix_spawn_file_actions_addopen(actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(actions, STDERR_FILENO, STDOUT_FILENO);
}

static char *argument(const char *text)
{
    return (char *)(text ? text : "");
}

/* Returns zero or an error number. */
static int spawn(aw_driver_process *self, int socket, const char *target,
                 const aw_source_config *config)
{
    char *arguments[AW_DRIVER_ARGUMENT_COUNT + 1] = {
        argument(AW_DRIVER_PROCESS_NAME),
        [AW_DRIVER_ARGUMENT_TARGET] = argument(target),
        [AW_DRIVER_ARGUMENT_ANTENNA] = argument(config->antenna),
        [AW_DRIVER_ARGUMENT_STAGE_GAINS] = argument(config->stage_gains),
        [AW_DRIVER_ARGUMENT_DEVICE_SETTINGS] = argument(config->device_settings),
        [AW_DRIVER_ARGUMENT_STREAM_SETTINGS] = argument(config->stream_settings),
    };
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    pass_descriptors(&actions, socket, self->memory);
    /* This name holds even after an upgrade has replaced the file. */
    const int problem = aw_helper_process_start(&self->id, "/proc/self/exe", arguments, &actions);
    posix_spawn_file_actions_destroy(&actions);
    return problem;
}

/* Pointers mean nothing in another process. */
static bool send_request(const aw_driver_process *self, aw_driver_request request)
{
    const aw_source_config given = request.config;
    request.config = (aw_source_config){
        .sample_rate_hz = given.sample_rate_hz,
        .frequency_hz = given.frequency_hz,
        .offset_hz = given.offset_hz,
        .channel_width_mhz = given.channel_width_mhz,
        .gain_db = given.gain_db,
        .dwell_s = given.dwell_s,
        .bandwidth_hz = given.bandwidth_hz,
        .ppm = given.ppm,
    };
    const struct timeval wait = {.tv_usec = 1000L * AW_MAX_WAIT_MS};
    return setsockopt(self->socket, SOL_SOCKET, SO_RCVTIMEO, &wait, sizeof wait) == 0 &&
           send(self->socket, &request, sizeof request, MSG_NOSIGNAL) == sizeof request;
}

static void release(aw_driver_process *self)
{
    if (self->ring)
        (void)munmap(self->ring, aw_driver_ring_bytes(&self->opened));
    if (self->socket >= 0)
        (void)close(self->socket);
    if (self->memory >= 0)
        (void)close(self->memory);
    *self = (aw_driver_process){0};
}

bool aw_driver_process_start(aw_driver_process *process, const char *target,
                             const aw_driver_request *request, aw_error *error)
{
    int ends[2] = {-1, -1};
    const int memory = memfd_create(AW_DRIVER_PROCESS_NAME, MFD_CLOEXEC);
    const bool connected =
        memory >= 0 && socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) == 0;
    *process = (aw_driver_process){.socket = ends[0], .memory = memory};
    const int problem = connected && send_request(process, *request)
                            ? spawn(process, ends[1], target, &request->config)
                            : errno;
    if (connected)
        (void)close(ends[1]);
    if (problem == 0)
        return true;
    release(process);
    return aw_fail(error, "cannot start a process for its driver: %s", strerror(problem));
}

/* Returns the process's status, as from waitpid(). */
static int await_end(aw_driver_process *self, double patience_s)
{
    const double deadline_s = aw_clock_now_s() + patience_s;
    int status = 0;
    (void)shutdown(self->socket, SHUT_RDWR);
    while (waitpid(self->id, &status, WNOHANG) == 0) {
        if (aw_clock_now_s() >= deadline_s) {
            (void)kill(self->id, SIGKILL);
            (void)TEMP_FAILURE_RETRY(waitpid(self->id, &status, 0));
            break;
        }
        aw_clock_wait_until(aw_clock_now_s() + exit_poll_s);
    }
    release(self);
    return status;
}

static aw_radio_failure *make_failure(aw_driver_message *message, const char *remedy)
{
    *message = (aw_driver_message){.kind = AW_DRIVER_FAILED};
    aw_fail(&message->failure.remedy, "%s", remedy);
    return &message->failure;
}

static void tell_of_end(aw_driver_process *self, aw_driver_message *message)
{
    const int status = await_end(self, AW_DRIVER_CLOSING_S);
    aw_error *cause = &make_failure(message, "look for a newer driver if this goes on")->cause;
    if (WIFSIGNALED(status))
        aw_fail(cause, "its driver crashed: %s", strsignal(WTERMSIG(status)));
    else
        aw_fail(cause, "its driver exited with status %d", WEXITSTATUS(status));
}

static void map_ring(aw_driver_process *self, aw_driver_message *message)
{
    self->opened = message->opened;
    void *ring = mmap(NULL, aw_driver_ring_bytes(&self->opened), PROT_READ | PROT_WRITE, MAP_SHARED,
                      self->memory, 0);
    if (ring != MAP_FAILED)
        self->ring = ring;
    else
        aw_fail(&make_failure(message, "free some memory")->cause, "cannot map its samples: %s",
                strerror(errno));
}

bool aw_driver_process_receive(aw_driver_process *process, aw_driver_message *message)
{
    if (process->ring && !process->streaming) {
        (void)send(process->socket, "", 1, MSG_NOSIGNAL);
        process->streaming = true;
    }
    const ssize_t bytes = recv(process->socket, message, sizeof *message, 0);
    if (bytes < 0 && (errno == EAGAIN || errno == EINTR))
        return false;
    if (bytes <= 0) {
        tell_of_end(process, message);
        return true;
    }
    aw_radio_status_add_cpu(message->cpu_s - process->cpu_s);
    process->cpu_s = message->cpu_s;
    if (message->kind == AW_DRIVER_OPENED)
        map_ring(process, message);
    return true;
}

void aw_driver_process_stop(aw_driver_process *process)
{
    if (process->id != 0)
        (void)await_end(process, AW_DRIVER_CLOSING_S);
}

void aw_driver_process_kill(aw_driver_process *process)
{
    if (process->id != 0)
        (void)await_end(process, 0);
}
