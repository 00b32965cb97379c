#include "tests/soapy/playback.hpp"

#include <algorithm>
#include <cmath>
#include <csignal>
#include <cstring>
#include <fstream>
#include <stdexcept>
#include <sys/stat.h>
#include <thread>
#include <unistd.h>

#include <SoapySDR/Constants.h>
#include <SoapySDR/Errors.h>
#include <SoapySDR/Formats.h>
#include <SoapySDR/Logger.h>
#include <SoapySDR/Time.h>

namespace
{

using Sample = std::complex<float>;

constexpr uint64_t never = UINT64_MAX;

template <typename Part> std::vector<Sample> load(const std::string &path, float full_scale)
{
    std::ifstream file(path, std::ios::binary);
    if (!file)
        throw std::runtime_error("cannot read " + path);
    std::vector<Sample> samples;
    Part parts[2];
    while (file.read(reinterpret_cast<char *>(parts), sizeof parts))
        samples.emplace_back(parts[0] / full_scale, parts[1] / full_scale);
    return samples;
}

template <typename Part> void quantise(Sample sample, float full_scale, void *buffer, size_t index)
{
    Part *parts = static_cast<Part *>(buffer) + 2 * index;
    for (const float part : {sample.real(), sample.imag()})
        *parts++ = static_cast<Part>(
            std::clamp(std::rint(part * full_scale), -full_scale, full_scale - 1));
}

} // namespace

double number_in(const SoapySDR::Kwargs &arguments, const std::string &key, double otherwise)
{
    return arguments.count(key) != 0 ? std::stod(arguments.at(key)) : otherwise;
}

bool is_present(const SoapySDR::Kwargs &arguments, const std::string &key)
{
    return arguments.count(key) == 0 || access(arguments.at(key).c_str(), F_OK) == 0;
}

std::string usb_address(const SoapySDR::Kwargs &arguments)
{
    struct stat plug = {};
    if (arguments.count("plug") != 0)
        (void)stat(arguments.at("plug").c_str(), &plug);
    return "usb:1." + std::to_string(plug.st_mtim.tv_nsec) + ".5";
}

Playback::Playback(const Profile &its_profile, const SoapySDR::Kwargs &its_arguments)
    : profile(its_profile), arguments(its_arguments), lose_at(sample_in("lose_at")),
      step_at(sample_in("step_at")), fail_at(sample_in("fail_at")), hang_at(sample_in("hang_at")),
      crash_at(sample_in("crash_at"))
{
    if (arguments.count("file") == 0)
        return;
    const std::string &path = arguments.at("file");
    const bool integers = path.substr(path.rfind('.') + 1) == "cs16";
    recording = integers ? load<int16_t>(path, 32768) : load<float>(path, 1);
}

uint64_t Playback::sample_in(const std::string &key) const
{
    return arguments.count(key) != 0 ? std::stoull(arguments.at(key)) : never;
}

/* Once, so that reading costs as little as it does with a real radio. */
void Playback::store_recording()
{
    stored.resize(recording.size() * SoapySDR_formatToSize(format.c_str()));
    const bool bytes = format == SOAPY_SDR_CS8;
    const bool floats = format == SOAPY_SDR_CF32;
    const auto full_scale = static_cast<float>(profile.full_scale);
    for (size_t i = 0; i < recording.size(); i++) {
        if (floats)
            std::memcpy(&stored[i * sizeof(Sample)], &recording[i], sizeof(Sample));
        else if (bytes)
            quantise<int8_t>(recording[i], full_scale, stored.data(), i);
        else
            quantise<int16_t>(recording[i], full_scale, stored.data(), i);
    }
}

/* Whatever was queued is gone, and the recording goes on where it was. */
void Playback::start(const std::string &stream_format, double sample_rate_hz)
{
    const std::lock_guard<std::mutex> guard(lock);
    if (format != stream_format) {
        format = stream_format;
        store_recording();
    }
    rate_hz = sample_rate_hz;
    link_hz = number_in(arguments, "link", rate_hz * (1 + 1e-6 * number_in(arguments, "ppm", 0)));
    drop_share = number_in(arguments, "drop", std::max(1 - profile.most_link_hz / link_hz, 0.0));
    audible_from = {{0, audible_from.rbegin()->second}};
    passed = dropped = 0;
    started = Clock::now();
    active = true;
}

void Playback::stop()
{
    active = false;
}

uint64_t Playback::samples_on_air() const
{
    const std::chrono::duration<double> elapsed = Clock::now() - started;
    return std::max(passed, active ? static_cast<uint64_t>(elapsed.count() * rate_hz) : 0);
}

void Playback::tune(double frequency_hz, bool connected)
{
    const std::lock_guard<std::mutex> guard(lock);
    const uint64_t now = std::max(samples_on_air(), audible_from.rbegin()->first);
    audible_from[now] =
        connected && std::abs(number_in(arguments, "heard_at", frequency_hz) - frequency_hz) < 1e6;
}

int Playback::fail(long timeout_us) const
{
    while (profile.unplugged == Unplugged::spin)
        std::this_thread::yield();
    if (profile.unplugged == Unplugged::exception)
        throw std::runtime_error("the transport is gone");
    if (profile.unplugged == Unplugged::stream_error)
        return SOAPY_SDR_STREAM_ERROR;
    if (profile.unplugged == Unplugged::timeout)
        std::this_thread::sleep_for(std::chrono::microseconds(timeout_us));
    return SOAPY_SDR_TIMEOUT;
}

/* Returns whether the driver reports it as an overflow. */
bool Playback::lose()
{
    position += sample_in("lose");
    lose_at = never;
    if (profile.loss == Loss::log_line)
        SoapySDR_log(SOAPY_SDR_SSI, "S");
    if (profile.loss != Loss::overflow && profile.loss != Loss::short_read_then_overflow)
        return false;
    SoapySDR_log(SOAPY_SDR_SSI, "O");
    return true;
}

/* Only a profile that says so loses samples to a late reader, so that tests which count them do not
 * depend on the machine's load. */
bool Playback::overflow_if_late()
{
    const uint64_t queued = samples_on_air() - passed;
    if (profile.transfers == 0 || link_hz < rate_hz || queued <= profile.transfers * profile.mtu)
        return false;
    position += queued;
    passed += queued;
    return true;
}

void Playback::drop_transfers()
{
    while (static_cast<double>(dropped + profile.mtu) <= drop_share * static_cast<double>(passed)) {
        position += profile.mtu;
        passed += profile.mtu;
        dropped += profile.mtu;
    }
}

void Playback::write(void *buffer, size_t count) const
{
    const size_t bytes = SoapySDR_formatToSize(format.c_str());
    std::memset(buffer, 0, count * bytes);
    const bool loop = arguments.count("loop") != 0 && !recording.empty();
    for (size_t done = 0; done < count && (loop || position + done < recording.size());) {
        const size_t from = (position + done) % recording.size();
        const auto next_tuning = audible_from.upper_bound(passed + done);
        size_t run = std::min(count - done, recording.size() - from);
        if (next_tuning != audible_from.end())
            run = std::min<uint64_t>(run, next_tuning->first - passed - done);
        if (std::prev(next_tuning)->second)
            std::memcpy(static_cast<char *>(buffer) + done * bytes, &stored[from * bytes],
                        run * bytes);
        done += run;
    }
}

int Playback::read(void *buffer, size_t capacity, int &flags, long long &time_ns, long timeout_us)
{
    if (!active) {
        std::this_thread::sleep_for(std::chrono::microseconds(timeout_us));
        return SOAPY_SDR_TIMEOUT;
    }
    while (position >= hang_at)
        pause();
    if (position >= crash_at)
        (void)std::raise(SIGKILL);
    if (position >= fail_at || !is_present(arguments, "plug"))
        return fail(timeout_us);
    std::unique_lock<std::mutex> guard(lock);
    if ((position >= lose_at && lose()) || overflow_if_late())
        return SOAPY_SDR_OVERFLOW;

    const auto count = static_cast<size_t>(
        std::min<uint64_t>({capacity, profile.mtu, lose_at - position, fail_at - position,
                            hang_at - position, crash_at - position}));
    const std::chrono::duration<double> due(static_cast<double>(passed + count) / link_hz);
    const auto ready = started + std::chrono::duration_cast<Clock::duration>(due);
    const auto deadline = Clock::now() + std::chrono::microseconds(timeout_us);
    guard.unlock();
    std::this_thread::sleep_until(std::min(ready, deadline));
    if (ready > deadline)
        return SOAPY_SDR_TIMEOUT;

    guard.lock();
    write(buffer, count);
    /* Like some real drivers, this one leaves alone the flags that it has no use for. */
    if (profile.timestamps) {
        flags |= SOAPY_SDR_HAS_TIME;
        time_ns = SoapySDR_ticksToTimeNs(static_cast<long long>(position), rate_hz) +
                  (position < step_at ? 5'000'000'000 : 4'000'000'000);
    }
    position += count;
    passed += count;
    drop_transfers();
    return static_cast<int>(count);
}
