/* ampwatch-matlab: sends the samples of a MATLAB file as protocol.h describes. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "radio/file/matlab/protocol.h"
#include "radio/file/matlab/variables.h"
#include "radio/file/matlab/watchdog.h"

enum {
    BLOCK_BYTES = 4 << 20,
    /* Each block of a compressed variable is unpacked from its start, so they are few and large. */
    PACKED_BLOCK_BYTES = 128 << 20,
    MAX_PACKED_BYTES = 1 << 30,
    OUTPUT_BYTES = 64 << 10,
};

typedef struct {
    aw_matlab_variables list;
    aw_array_choice choice;
    aw_array_layout layout;
    size_t channel;
    size_t part_bytes;
    /* A block, as it is stored. The first sample's I and Q are at `parts`, and the next `step` on.
     */
    uint64_t block_samples;
    uint8_t *planes[2];
    const uint8_t *parts[2];
    size_t step;
} sender;

static bool choose(sender *self, const char *variable, aw_error *warning, aw_error *error)
{
    const aw_matlab_variables *list = &self->list;
    if (!aw_array_choose(list->arrays, list->count, variable, list->name, &self->choice, error) ||
        !aw_array_check(self->choice.first, list->name, warning, error))
        return false;
    const aw_array *array = self->choice.first, *q = self->choice.q;
    self->layout = aw_array_lay_out(array);
    self->part_bytes = aw_sample_bytes(array->format) / 2;
    if (array->inner > INT_MAX / array->outer || (q && MAX(q->inner, q->outer) > INT_MAX))
        return aw_fail(error, "%s: %.80s has more than the limit of 2^31 numbers; split it",
                       list->name, array->name);
    const uint64_t count = array->inner * array->outer;
    if (q) {
        *warning->text = '\0';
        self->layout.length = MIN(count, q->inner * q->outer);
        self->layout.planar = true;
    }
    if (aw_matlab_is_packed(list, array) &&
        count * self->part_bytes * (array->is_complex || q ? 2 : 1) > MAX_PACKED_BYTES)
        return aw_fail(error,
                       "%s: %.80s unpacks to more than the limit of 1 GiB for a version 7 file; "
                       "save it with save -v7.3",
                       list->name, array->name);
    return true;
}

static bool allocate_block(sender *self, aw_error *error)
{
    const aw_array *array = self->choice.first;
    const size_t lanes = self->layout.planar ? 1 : self->layout.lane_count;
    const bool one_plane = !self->layout.planar && !array->is_complex;
    const size_t limit = aw_matlab_is_packed(&self->list, array) ? PACKED_BLOCK_BYTES : BLOCK_BYTES;
    self->step = lanes * self->part_bytes;
    self->block_samples = MIN(self->layout.length, limit / self->step / (one_plane ? 1 : 2));
    for (size_t part = 0; part < 2; part++) {
        self->planes[part] =
            calloc(part > 0 && one_plane ? 1 : self->block_samples + 1, self->step);
        if (!self->planes[part])
            return aw_fail(error, "%s: out of memory", self->list.name);
    }
    const size_t lane = self->layout.planar ? 0 : self->channel * (one_plane ? 2 : 1);
    self->parts[0] = self->planes[0] + lane * self->part_bytes;
    self->parts[1] =
        one_plane ? self->parts[0] + self->part_bytes : self->planes[1] + lane * self->part_bytes;
    return true;
}

static bool read_block(sender *self, uint64_t first, uint64_t count, aw_error *error)
{
    const aw_matlab_variables *list = &self->list;
    const aw_array *array = self->choice.first;
    const uint64_t length = self->layout.length, lanes = self->layout.lane_count;
    uint8_t *const *planes = self->planes;
    aw_matlab_watchdog_start_step();
    if (!self->layout.planar)
        return aw_matlab_read(list, array, first * lanes, count * lanes, planes[0], planes[1],
                              error);
    if (array->is_complex)
        return aw_matlab_read(list, array, self->channel * length + first, count, planes[0],
                              planes[1], error);
    const uint64_t i_first = 2 * self->channel * length + first;
    const aw_array *q = self->choice.q;
    return aw_matlab_read(list, array, i_first, count, planes[0], NULL, error) &&
           aw_matlab_read(list, q ? q : array, q ? first : i_first + length, count, planes[1], NULL,
                          error);
}

static bool write_block(const sender *self, uint64_t count)
{
    uint8_t output[OUTPUT_BYTES];
    size_t size = 0;
    aw_matlab_watchdog_start_step();
    for (uint64_t n = 0; n < count; n++) {
        for (size_t part = 0; part < 2; part++, size += self->part_bytes)
            memcpy(output + size, self->parts[part] + n * self->step, self->part_bytes);
        if (size == sizeof output || n + 1 == count) {
            if (fwrite(output, 1, size, stdout) != size)
                return false;
            size = 0;
        }
    }
    return fflush(stdout) == 0;
}

/* Ends without an error when ampwatch stops reading. */
static bool send_samples(sender *self, bool loop, aw_error *error)
{
    const uint64_t length = self->layout.length;
    for (bool again = false; length > 0 && (loop || !again); again = true) {
        for (uint64_t first = 0; first < length; first += self->block_samples) {
            const uint64_t count = MIN(self->block_samples, length - first);
            if (!(again && count == length) && !read_block(self, first, count, error))
                return false;
            if (!write_block(self, count))
                return true;
        }
    }
    return true;
}

static bool run(char **argv, aw_error *error)
{
    static sender self;
    aw_matlab_header header = {0};
    if (!aw_matlab_list(argv[1], argv[2], &self.list, error) ||
        !choose(&self, argv[5], &header.warning, error))
        return false;
    /* ampwatch refuses a channel that is not there, or takes it from a single one itself. */
    self.channel = strtoul(argv[3], NULL, 10) % self.layout.channel_count;
    header.tuning = self.list.tuning;
    header.type = self.choice.first->format.type;
    header.channel_count = self.layout.channel_count;
    header.sample_count = self.layout.length;
    return allocate_block(&self, error) && fwrite(&header, sizeof header, 1, stdout) == 1 &&
           fflush(stdout) == 0 && send_samples(&self, strcmp(argv[4], "loop") == 0, error);
}

int main(int argc, char **argv)
{
    if (argc != 5 && argc != 6) {
        (void)fputs(AW_MATLAB_HELPER " is run by ampwatch; try ampwatch decode FILE.mat\n", stderr);
        return 2;
    }
    /* A file must not name code to load, and may lie where nothing can be locked. */
    (void)setenv("HDF5_PLUGIN_PRELOAD", "::", 1);
    (void)setenv("HDF5_USE_FILE_LOCKING", "FALSE", 1);
    aw_matlab_watchdog_start(argv[2]);
    aw_error error = {""};
    const bool sent = run(argv, &error);
    if (!sent)
        (void)dprintf(AW_MATLAB_ERROR_DESCRIPTOR, "%s", error.text);
    _Exit(!sent); /* HDF5's own cleaning up can hang on a damaged file */
}
