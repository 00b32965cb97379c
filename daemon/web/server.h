/* The HTTP server, on the event loop. It answers GET and HEAD alone, and changes nothing. */
#pragma once

#include "daemon/web/site.h"

typedef struct aw_server aw_server;

/* Serves on a copy of `listener`, and logs where. Returns NULL, having logged why, if it cannot. */
aw_server *aw_server_start(uv_loop_t *loop, int listener, const aw_site *site);

/* Takes NULL too. The server is freed when the loop next runs. */
void aw_server_stop(aw_server *server);
