#include "daemon/history/opening.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

static bool load(const char *folder, aw_store **store, aw_checkpoint *checkpoint, aw_error *error)
{
    *checkpoint = (aw_checkpoint){0};
    *store = aw_store_open(folder, AW_STORE_OWN, error);
    return *store && aw_store_load(*store, checkpoint, error);
}

static size_t count_real(const aw_list *transmitters)
{
    const aw_transmitter_row *rows = transmitters->items;
    size_t count = 0;
    for (size_t i = 0; i < transmitters->count; i++)
        count += !rows[i].profile.simulated;
    return count;
}

static bool move_aside(const char *folder, aw_error *error)
{
    char from[PATH_MAX], to[PATH_MAX];
    (void)snprintf(to, sizeof to, "%s/" AW_SIMULATED_FOLDER, folder);
    bool moved = mkdir(to, 0750) == 0 || errno == EEXIST;
    for (size_t i = 0; i < AW_STORE_FILE_COUNT && moved; i++) {
        (void)snprintf(from, sizeof from, "%s/%s", folder, aw_store_files[i]);
        (void)snprintf(to, sizeof to, "%s/" AW_SIMULATED_FOLDER "/%s", folder, aw_store_files[i]);
        moved = rename(from, to) == 0 || errno == ENOENT;
    }
    return moved ||
           aw_fail(error, "cannot move the history of simulated air to %.300s: %s; move it away",
                   to, strerror(errno));
}

aw_opening aw_open_history(const char *folder, bool simulated, aw_store **store,
                           aw_checkpoint *checkpoint, aw_error *error)
{
    if (!load(folder, store, checkpoint, error))
        return AW_NOT_OPENED;
    const bool holds_real = count_real(&checkpoint->transmitters) > 0;
    if (checkpoint->transmitters.count == 0 || holds_real != simulated)
        return AW_OPENED;
    aw_checkpoint_free(checkpoint);
    aw_store_close(*store);
    *store = NULL;
    if (simulated)
        return load(NULL, store, checkpoint, error) ? AW_OPENED_IN_MEMORY : AW_NOT_OPENED;
    return move_aside(folder, error) && load(folder, store, checkpoint, error) ? AW_OPENED_AFRESH
                                                                               : AW_NOT_OPENED;
}
