#include "tests/soapy/playback.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <fstream>
#include <stdexcept>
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

bool is_plugged_in(const SoapySDR::Kwargs &arguments)
{
    return arguments.count("plug") == 0 || access(arguments.at("plug").c_str(), F_OK) == 0;
}

Playback::Playback(const Profile &its_profile, const SoapySDR::Kwargs &its_arguments)
    : profile(its_profile), arguments(its_arguments), lose_at(sample_in("lose_at")),
      step_at(sample_in("step_at")), fail_at(sample_in("fail_at")), hang_at(sample_in("hang_at"))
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

void Playback::start(const std::string &stream_format, double sample_rate_hz)
{
    format = stream_format;
    rate_hz = sample_rate_hz;
    started = Clock::now();
    active = true;
}

void Playback::tune(double frequency_hz)
{
    audible = std::abs(number_in(arguments, "heard_at", frequency_hz) - frequency_hz) < 1e6;
}

int Playback::fail(long timeout_us) const
{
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

void Playback::write(void *buffer, size_t count) const
{
    std::memset(buffer, 0, count * SoapySDR_formatToSize(format.c_str()));
    const bool loop = arguments.count("loop") != 0 && !recording.empty();
    const bool bytes = format == SOAPY_SDR_CS8;
    const bool floats = format == SOAPY_SDR_CF32;
    const auto full_scale = static_cast<float>(profile.full_scale);
    for (size_t i = 0; audible && i < count && (loop || position + i < recording.size()); i++) {
        const Sample sample = recording[(position + i) % recording.size()];
        if (floats)
            static_cast<Sample *>(buffer)[i] = sample;
        else if (bytes)
            quantise<int8_t>(sample, full_scale, buffer, i);
        else
            quantise<int16_t>(sample, full_scale, buffer, i);
    }
}

/* A reader that is late loses nothing, so that tests do not depend on the machine's load. */
int Playback::read(void *buffer, size_t capacity, int &flags, long long &time_ns, long timeout_us)
{
    if (!active) {
        std::this_thread::sleep_for(std::chrono::microseconds(timeout_us));
        return SOAPY_SDR_TIMEOUT;
    }
    while (position >= hang_at)
        pause();
    if (position >= fail_at || !is_plugged_in(arguments))
        return fail(timeout_us);
    if (position == lose_at && lose())
        return SOAPY_SDR_OVERFLOW;

    const auto count = static_cast<size_t>(std::min<uint64_t>(
        {capacity, profile.mtu, lose_at - position, fail_at - position, hang_at - position}));
    const std::chrono::duration<double> due(static_cast<double>(delivered + count) /
                                            number_in(arguments, "link", rate_hz));
    const auto ready = started + std::chrono::duration_cast<Clock::duration>(due);
    const auto deadline = Clock::now() + std::chrono::microseconds(timeout_us);
    std::this_thread::sleep_until(std::min(ready, deadline));
    if (ready > deadline)
        return SOAPY_SDR_TIMEOUT;

    write(buffer, count);
    /* Like some real drivers, this one leaves alone the flags that it has no use for. */
    if (profile.timestamps) {
        flags |= SOAPY_SDR_HAS_TIME;
        time_ns = SoapySDR_ticksToTimeNs(static_cast<long long>(position), rate_hz) +
                  (position < step_at ? 5'000'000'000 : 4'000'000'000);
    }
    position += count;
    delivered += count;
    return static_cast<int>(count);
}
