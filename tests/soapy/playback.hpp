/* A recording played as a radio's stream, with the faults that the device's arguments ask for.
 *
 *   file=PATH            cf32 or cs16 samples, by the extension. Zeros follow them
 *   loop=1               the file again and again instead
 *   heard_at=HZ          zeros unless the radio is tuned to this frequency
 *   plug=PATH            the radio is attached only while this file exists
 *   link=HZ              samples come no faster than this, instead of at the sample rate
 *   lose_at=N,lose=M     M samples are lost from sample N on
 *   step_at=N            the radio's clock is set back by a second
 *   fail_at=N            reads behave as if it were unplugged from here on
 *   hang_at=N            a read never returns
 */
#pragma once

#include <atomic>
#include <chrono>
#include <complex>
#include <cstdint>

#include "tests/soapy/profile.hpp"

double number_in(const SoapySDR::Kwargs &arguments, const std::string &key, double otherwise);
bool is_plugged_in(const SoapySDR::Kwargs &arguments);

class Playback
{
  public:
    Playback(const Profile &profile, const SoapySDR::Kwargs &arguments);

    void start(const std::string &stream_format, double sample_rate_hz);
    void tune(double frequency_hz);
    int read(void *buffer, size_t capacity, int &flags, long long &time_ns, long timeout_us);

  private:
    using Clock = std::chrono::steady_clock;

    uint64_t sample_in(const std::string &key) const;
    int fail(long timeout_us) const;
    bool lose();
    void write(void *buffer, size_t count) const;

    Profile profile;
    SoapySDR::Kwargs arguments;
    std::vector<std::complex<float>> recording;
    std::string format;
    double rate_hz = 0;
    std::atomic<bool> active =
        false; /* SoapySDRServer reads, on a thread of its own, before that */
    bool audible = true;
    Clock::time_point started;
    uint64_t position = 0;
    uint64_t delivered = 0;
    uint64_t lose_at, step_at, fail_at, hang_at;
};
