#include "daemon/service/control_watch.h"

#include <stdlib.h>

static void free_handle(uv_handle_t *handle)
{
    free(handle);
}

/* Should this fail, the ticks still serve the socket. */
void aw_control_watch_set(aw_control_watch *watch, aw_control *control)
{
    if (control == watch->control)
        return;
    if (watch->poll)
        uv_close((uv_handle_t *)watch->poll, free_handle);
    uv_poll_t *poll = control ? malloc(sizeof *poll) : NULL;
    if (poll && uv_poll_init(watch->loop, poll, aw_control_descriptor(control)) == 0) {
        uv_poll_start(poll, UV_READABLE, watch->on_request);
    } else {
        free(poll);
        poll = NULL;
    }
    watch->control = control;
    watch->poll = poll;
}

void aw_control_watch_answer(aw_control_watch *watch, const aw_error *failure)
{
    if (watch->owes_answer && failure)
        aw_control_refuse(watch->control, &watch->client, failure);
    else if (watch->owes_answer)
        aw_control_confirm(watch->control, &watch->client, NULL, 0);
    watch->owes_answer = false;
}
