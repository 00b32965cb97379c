/* Stands in for libhackrf, with one HackRF One that replays a recording. */
#include <cstdio>
#include <thread>
#include <vector>

#include <SoapySDR/Formats.h>
#include <libhackrf/hackrf.h>

#include "tests/soapy/usb/stand_in.hpp"

struct hackrf_device {
    Profile profile = profile_for("hackrf", {});
    Playback playback{profile, stand_in_arguments()};
    double rate_hz = 10e6;
    std::atomic<bool> streaming = false;
    std::thread transfers;
};

namespace
{

int open_device(hackrf_device **device)
{
    if (!stand_in_has("plug"))
        return HACKRF_ERROR_NOT_FOUND;
    if (!stand_in_has("permission"))
        return HACKRF_ERROR_LIBUSB;
    *device = new hackrf_device;
    return HACKRF_SUCCESS;
}

void pass_transfers(hackrf_device *device, hackrf_sample_block_cb_fn callback, void *context)
{
    std::vector<uint8_t> buffer(2 * device->profile.mtu);
    while (device->streaming) {
        int flags = 0;
        long long time_ns = 0;
        const int count =
            device->playback.read(buffer.data(), device->profile.mtu, flags, time_ns, 100000);
        hackrf_transfer transfer = {device, buffer.data(), 2 * count, 2 * count, context, nullptr};
        if (count > 0)
            callback(&transfer);
    }
}

/* The widest filter below the limit, or else the narrowest. */
uint32_t filter_below(double limit_hz)
{
    const SoapySDR::RangeList filters = profile_for("hackrf", {}).bandwidths_hz;
    double chosen_hz = filters.front().minimum();
    for (const SoapySDR::Range &filter : filters)
        chosen_hz = filter.minimum() < limit_hz ? filter.minimum() : chosen_hz;
    return static_cast<uint32_t>(chosen_hz);
}

int set_gain(const char *stage, uint32_t gain_db, uint32_t most_db, uint32_t step_db)
{
    return gain_db > most_db ? HACKRF_ERROR_INVALID_PARAM
                             : stand_in_note(stage, gain_db - gain_db % step_db);
}

} // namespace

/* clang-format off */
int hackrf_init() { return HACKRF_SUCCESS; }
int hackrf_exit() { return HACKRF_SUCCESS; }
const char *hackrf_error_name(hackrf_error) { return "an error of libhackrf"; }
const char *hackrf_board_id_name(hackrf_board_id) { return "HackRF One"; }
void hackrf_device_list_free(hackrf_device_list_t *list) { delete list; }
int hackrf_device_list_open(hackrf_device_list_t *, int, hackrf_device **device) { return open_device(device); }
int hackrf_open_by_serial(const char *, hackrf_device **device) { return open_device(device); }
int hackrf_board_id_read(hackrf_device *, uint8_t *value) { return *value = 2, HACKRF_SUCCESS; }
int hackrf_si5351c_read(hackrf_device *, uint16_t, uint16_t *value) { return *value = 0x51, HACKRF_SUCCESS; }
int hackrf_is_streaming(hackrf_device *device) { return device->streaming ? HACKRF_TRUE : HACKRF_ERROR_STREAMING_STOPPED; }
int hackrf_set_amp_enable(hackrf_device *, uint8_t value) { return stand_in_note("amp", +value); }
int hackrf_set_antenna_enable(hackrf_device *, uint8_t value) { return stand_in_note("bias", +value); }
int hackrf_set_lna_gain(hackrf_device *, uint32_t value) { return set_gain("lna", value, 40, 8); }
int hackrf_set_vga_gain(hackrf_device *, uint32_t value) { return set_gain("vga", value, 62, 2); }
int hackrf_set_baseband_filter_bandwidth(hackrf_device *, uint32_t bandwidth_hz) { return stand_in_note("filter", bandwidth_hz); }
uint32_t hackrf_compute_baseband_filter_bw(uint32_t bandwidth_hz) { return filter_below(bandwidth_hz + 1.0); }
uint32_t hackrf_compute_baseband_filter_bw_round_down_lt(uint32_t bandwidth_hz) { return filter_below(bandwidth_hz); }
int hackrf_set_txvga_gain(hackrf_device *, uint32_t) { return HACKRF_ERROR_OTHER; }
int hackrf_start_tx(hackrf_device *, hackrf_sample_block_cb_fn, void *) { return HACKRF_ERROR_OTHER; }
int hackrf_stop_tx(hackrf_device *) { return HACKRF_ERROR_OTHER; }
/* clang-format on */

hackrf_device_list_t *hackrf_device_list()
{
    auto *list = new hackrf_device_list_t{};
    list->devicecount = stand_in_has("plug") ? 1 : 0;
    return list;
}

int hackrf_version_string_read(hackrf_device *, char *version, uint8_t length)
{
    (void)std::snprintf(version, length, "2022.09.1");
    return HACKRF_SUCCESS;
}

int hackrf_board_partid_serialno_read(hackrf_device *, read_partid_serialno_t *read_partid_serialno)
{
    *read_partid_serialno = {{1, 2}, {0, 0, 3, 4}};
    return HACKRF_SUCCESS;
}

int hackrf_set_freq(hackrf_device *device, uint64_t freq_hz)
{
    device->playback.tune(static_cast<double>(freq_hz));
    return stand_in_note("frequency", freq_hz);
}

int hackrf_set_sample_rate(hackrf_device *device, double freq_hz)
{
    device->rate_hz = freq_hz;
    return stand_in_note("rate", freq_hz);
}

int hackrf_start_rx(hackrf_device *device, hackrf_sample_block_cb_fn callback, void *rx_ctx)
{
    device->playback.start(SOAPY_SDR_CS8, device->rate_hz);
    device->streaming = true;
    device->transfers = std::thread(pass_transfers, device, callback, rx_ctx);
    return stand_in_note("start");
}

int hackrf_stop_rx(hackrf_device *device)
{
    device->streaming = false;
    if (device->transfers.joinable())
        device->transfers.join();
    device->playback.stop();
    return HACKRF_SUCCESS;
}

int hackrf_close(hackrf_device *device)
{
    hackrf_stop_rx(device);
    delete device;
    return HACKRF_SUCCESS;
}
