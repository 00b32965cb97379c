/* Stands in for libbladeRF, with one bladeRF 2.0 that replays a recording. */
#include <cstdio>

#include <SoapySDR/Errors.h>
#include <SoapySDR/Formats.h>
#include <SoapySDR/Time.h>
#include <libbladeRF.h>

#include "tests/soapy/usb/stand_in.hpp"

struct bladerf {
    Playback playback{profile_for("bladerf", {}), stand_in_arguments()};
    bool has_image = stand_in_has("image");
    bladerf_rational_rate rate = {};
    bladerf_frequency frequency_hz = 0;
    bladerf_bandwidth bandwidth_hz = 0;
    bladerf_gain gain_db = 0;
    bladerf_gain_mode gain_mode = BLADERF_GAIN_DEFAULT;
};

namespace
{

constexpr const char *serial_number = "0123456789abcdef0123456789abcdef";
constexpr bladerf_range rates = {520834, 61440000, 2, 1};
constexpr bladerf_range bandwidths = {200000, 56000000, 1, 1};
constexpr bladerf_range frequencies = {70000000, 6000000000, 2, 1};
constexpr bladerf_range gains = {-15, 60, 1, 1};

/* USB lets one handle claim the radio, until it is closed or its process ends. */
bool claimed = false;

template <typename Value> int answer(Value *place, Value value)
{
    *place = value;
    return 0;
}

} // namespace

/* clang-format off */
const char *bladerf_backend_str(bladerf_backend) { return "libusb"; }
const char *bladerf_get_board_name(bladerf *) { return "bladerf2"; }
size_t bladerf_get_channel_count(bladerf *, bladerf_direction) { return 2; }
void bladerf_init_devinfo(bladerf_devinfo *info) { *info = {}; }
int bladerf_get_devinfo_from_str(const char *, bladerf_devinfo *) { return 0; }
bool bladerf_devinfo_matches(const bladerf_devinfo *, const bladerf_devinfo *) { return true; }
void bladerf_free_device_list(bladerf_devinfo *devices) { delete devices; }
bool bladerf_is_loopback_mode_supported(bladerf *, bladerf_loopback) { return false; }
int bladerf_get_loopback_modes(bladerf *, const bladerf_loopback_modes **) { return 0; }
int bladerf_get_sample_rate_range(bladerf *, bladerf_channel, const bladerf_range **range) { return answer(range, &rates); }
int bladerf_get_bandwidth_range(bladerf *, bladerf_channel, const bladerf_range **range) { return answer(range, &bandwidths); }
int bladerf_get_frequency_range(bladerf *, bladerf_channel, const bladerf_range **range) { return answer(range, &frequencies); }
int bladerf_get_gain_range(bladerf *, bladerf_channel, const bladerf_range **range) { return answer(range, &gains); }
int bladerf_get_rational_sample_rate(bladerf *dev, bladerf_channel, bladerf_rational_rate *rate) { return answer(rate, dev->rate); }
int bladerf_get_bandwidth(bladerf *dev, bladerf_channel, bladerf_bandwidth *bandwidth) { return answer(bandwidth, dev->bandwidth_hz); }
int bladerf_get_frequency(bladerf *dev, bladerf_channel, bladerf_frequency *frequency) { return answer(frequency, dev->frequency_hz); }
int bladerf_get_gain(bladerf *dev, bladerf_channel, bladerf_gain *gain) { return answer(gain, dev->gain_db); }
int bladerf_get_gain_mode(bladerf *dev, bladerf_channel, bladerf_gain_mode *mode) { return answer(mode, dev->gain_mode); }
int bladerf_get_gain_stages(bladerf *, bladerf_channel, const char **stages, size_t) { return *stages = "full", 1; }
int bladerf_config_gpio_read(bladerf *, uint32_t *val) { return answer(val, 0U); }
int bladerf_config_gpio_write(bladerf *, uint32_t) { return 0; }
/* clang-format on */

int bladerf_get_device_list(bladerf_devinfo **devices)
{
    if (!stand_in_has("plug") || claimed)
        return BLADERF_ERR_NODEV;
    *devices = new bladerf_devinfo{};
    (void)std::snprintf((*devices)->serial, sizeof(*devices)->serial, "%s",
                        stand_in_has("permission") ? serial_number : "ANY");
    return 1;
}

int bladerf_open_with_devinfo(bladerf **device, bladerf_devinfo *)
{
    if (!stand_in_has("plug") || claimed)
        return BLADERF_ERR_NODEV;
    if (!stand_in_has("permission"))
        return BLADERF_ERR_PERMISSION;
    claimed = true;
    *device = new bladerf;
    return stand_in_note("open");
}

void bladerf_close(bladerf *device)
{
    claimed = false;
    delete device;
}

int bladerf_get_serial_struct(bladerf *, bladerf_serial *serial)
{
    (void)std::snprintf(serial->serial, sizeof serial->serial, "%s", serial_number);
    return 0;
}

int bladerf_get_timestamp(bladerf *dev, bladerf_direction, bladerf_timestamp *timestamp)
{
    return dev->has_image ? answer<bladerf_timestamp>(timestamp, 0) : BLADERF_ERR_NOT_INIT;
}

int bladerf_set_rational_sample_rate(bladerf *dev, bladerf_channel, bladerf_rational_rate *rate,
                                     bladerf_rational_rate *)
{
    if (rate->integer > rates.max)
        return BLADERF_ERR_RANGE;
    dev->rate = *rate;
    return stand_in_note("rate", rate->integer);
}

int bladerf_set_bandwidth(bladerf *dev, bladerf_channel, bladerf_bandwidth bandwidth,
                          bladerf_bandwidth *)
{
    dev->bandwidth_hz = bandwidth;
    return stand_in_note("filter", bandwidth);
}

int bladerf_set_frequency(bladerf *dev, bladerf_channel, bladerf_frequency frequency)
{
    dev->frequency_hz = frequency;
    dev->playback.tune(static_cast<double>(frequency));
    return stand_in_note("frequency", frequency);
}

int bladerf_set_gain(bladerf *dev, bladerf_channel, bladerf_gain gain)
{
    dev->gain_db = gain;
    return stand_in_note("gain", gain);
}

int bladerf_set_gain_mode(bladerf *dev, bladerf_channel, bladerf_gain_mode mode)
{
    dev->gain_mode = mode;
    return stand_in_note("manual", mode == BLADERF_GAIN_MGC);
}

int bladerf_sync_config(bladerf *, bladerf_channel_layout, bladerf_format, unsigned num_buffers,
                        unsigned buffer_size, unsigned, unsigned)
{
    return stand_in_note("buffered", num_buffers * buffer_size);
}

int bladerf_enable_module(bladerf *dev, bladerf_channel, bool enable)
{
    if (!enable)
        dev->playback.stop();
    return 0;
}

/* Transfers begin at the first read, as in the real library. */
int bladerf_sync_rx(bladerf *dev, void *samples, unsigned num_samples, bladerf_metadata *metadata,
                    unsigned timeout_ms)
{
    const auto rate_hz = static_cast<double>(dev->rate.integer);
    if (!dev->playback.is_active())
        dev->playback.start(SOAPY_SDR_CS16, rate_hz);
    int flags = 0;
    long long time_ns = 0;
    int count = SOAPY_SDR_OVERFLOW;
    while (count == SOAPY_SDR_OVERFLOW)
        count = dev->playback.read(samples, num_samples, flags, time_ns, 1000L * timeout_ms);
    if (count < 0)
        return count == SOAPY_SDR_TIMEOUT ? BLADERF_ERR_TIMEOUT : BLADERF_ERR_IO;
    metadata->timestamp = SoapySDR_timeNsToTicks(time_ns, rate_hz);
    metadata->actual_count = count;
    metadata->status = metadata->actual_count < num_samples ? BLADERF_META_STATUS_OVERRUN : 0;
    return 0;
}
