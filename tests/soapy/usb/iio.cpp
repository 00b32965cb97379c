/* Stands in for libiio, with one stock Pluto that replays a recording. */
#include <cerrno>
#include <cstring>
#include <vector>

#include <SoapySDR/Formats.h>
#include <iio.h>

#include "tests/soapy/usb/stand_in.hpp"

/* One object serves as all of the Pluto's devices, and another as each channel of a name. */
struct iio_channel {
    iio_device *device;
    std::string name;
    std::map<std::string, long long> attributes;
};

struct iio_device {
    Profile profile = profile_for("plutosdr", stand_in_arguments());
    Playback playback{profile, stand_in_arguments()};
    std::map<std::string, iio_channel> channels;
};

struct iio_context {
    iio_device device;
};

struct iio_buffer {
    iio_device *device;
    std::vector<int16_t> parts;
};

struct iio_scan_context {
    bool finds_it;
};

struct iio_context_info {
    std::string uri;
};

namespace
{

/* The real library's objects are mutable behind its const pointers too. */
template <typename Object> Object *writable(const Object *object)
{
    return const_cast<Object *>(object);
}

} // namespace

/* clang-format off */
iio_scan_context *iio_create_scan_context(const char *backend, unsigned) { return new iio_scan_context{std::strcmp(backend, "local") == 0}; }
void iio_scan_context_destroy(iio_scan_context *ctx) { delete ctx; }
void iio_context_info_list_free(iio_context_info **) {}
const char *iio_context_info_get_uri(const iio_context_info *info) { return info->uri.c_str(); }
iio_context *iio_create_default_context() { return nullptr; }
iio_context *iio_create_network_context(const char *) { return nullptr; }
void iio_context_destroy(iio_context *ctx) { delete ctx; }
iio_device *iio_context_find_device(const iio_context *ctx, const char *) { return &writable(ctx)->device; }
unsigned iio_device_get_channels_count(const iio_device *) { return 2; }
iio_channel *iio_device_get_channel(const iio_device *dev, unsigned) { return iio_device_find_channel(dev, "voltage0", false); }
void iio_channel_enable(iio_channel *) {}
void iio_channel_disable(iio_channel *) {}
void iio_channel_convert(const iio_channel *, void *dst, const void *src) { std::memcpy(dst, src, sizeof(int16_t)); }
ssize_t iio_channel_attr_write(const iio_channel *, const char *attr, const char *src) { return stand_in_note(attr, src); }
int iio_channel_attr_write_bool(const iio_channel *, const char *, bool) { return 0; }
void iio_buffer_cancel(iio_buffer *buf) { buf->device->playback.stop(); }
void iio_buffer_destroy(iio_buffer *buf) { delete buf; }
void *iio_buffer_start(const iio_buffer *buf) { return writable(buf)->parts.data(); }
void *iio_buffer_first(const iio_buffer *buf, const iio_channel *) { return iio_buffer_start(buf); }
ptrdiff_t iio_buffer_step(const iio_buffer *) { return 2 * sizeof(int16_t); }
/* clang-format on */

ssize_t iio_scan_context_get_info_list(iio_scan_context *ctx, iio_context_info ***info)
{
    static iio_context_info pluto;
    static iio_context_info *list[] = {&pluto, nullptr};
    pluto.uri = usb_address(stand_in_arguments());
    *info = list;
    return ctx->finds_it && stand_in_has("plug") ? 1 : 0;
}

iio_context *iio_create_context_from_uri(const char *uri)
{
    const bool there = stand_in_has("plug") && uri == usb_address(stand_in_arguments());
    return there ? new iio_context : nullptr;
}

iio_channel *iio_device_find_channel(const iio_device *dev, const char *name, bool)
{
    const auto first_hz = static_cast<long long>(dev->profile.first_frequency_hz);
    const iio_channel unused = {writable(dev), name, {{"frequency", first_hz}}};
    return &writable(dev)->channels.emplace(name, unused).first->second;
}

int iio_channel_attr_read_longlong(const iio_channel *chn, const char *attr, long long *val)
{
    *val = writable(chn)->attributes[attr];
    return 0;
}

int iio_channel_attr_write_longlong(const iio_channel *chn, const char *attr, long long val)
{
    if (chn->name == "altvoltage0" && std::strcmp(attr, "frequency") == 0) {
        if (static_cast<double>(val) > chn->device->profile.true_highest_hz)
            return -EINVAL;
        chn->device->playback.tune(static_cast<double>(val));
    }
    writable(chn)->attributes[attr] = val;
    return stand_in_note(attr, val);
}

iio_buffer *iio_device_create_buffer(const iio_device *dev, size_t samples_count, bool)
{
    return new iio_buffer{writable(dev), std::vector<int16_t>(2 * samples_count)};
}

ssize_t iio_buffer_refill(iio_buffer *buf)
{
    Playback &playback = buf->device->playback;
    iio_channel *channel = iio_device_get_channel(buf->device, 0);
    if (!playback.is_active())
        playback.start(SOAPY_SDR_CS16,
                       static_cast<double>(channel->attributes["sampling_frequency"]));
    int flags = 0;
    long long time_ns = 0;
    const int count =
        playback.read(buf->parts.data(), buf->parts.size() / 2, flags, time_ns, 5000000);
    return count > 0 ? count * iio_buffer_step(buf) : -EIO;
}
