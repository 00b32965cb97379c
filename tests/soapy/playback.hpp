/* A recording played as a radio's stream, with the faults that the device's arguments ask for.
 *
 *   file=PATH            cf32 or cs16 samples, by the extension. Zeros follow them
 *   loop=1               the file again and again instead
 *   heard_at=HZ          zeros unless the radio is tuned to this frequency
 *   plug=PATH            the radio is attached only while this file exists
 *   link=HZ              samples come no faster than this, instead of at the sample rate. The rest
 *                        queue up, and are still of the old channel after a retuning
 *   drop=SHARE           this share of the transfers is dropped without a word
 *   ppm=PPM              the radio's clock runs this fast
 *   lose_at=N,lose=M     M samples are lost from sample N on
 *   step_at=N            the radio's clock is set back by a second
 *   fail_at=N            reads behave as if it were unplugged from here on
 *   hang_at=N            a read never returns
 *   crash_at=N           the process dies
 *   journal=PATH         a line is appended for each call that changes something
 */
#pragma once

#include <atomic>
#include <chrono>
#include <complex>
#include <cstdint>
#include <fstream>
#include <map>
#include <mutex>

#include "tests/soapy/profile.hpp"

double number_in(const SoapySDR::Kwargs &arguments, const std::string &key, double otherwise);

/* True unless the argument `key` names a file that does not exist. */
bool is_present(const SoapySDR::Kwargs &arguments, const std::string &key);

/* As libiio writes it. It is another each time that the file `plug` is made anew. */
std::string usb_address(const SoapySDR::Kwargs &arguments);

template <typename... Values>
void write_journal(const SoapySDR::Kwargs &arguments, const std::string &call,
                   const Values &...values)
{
    if (arguments.count("journal") == 0)
        return;
    std::ofstream journal(arguments.at("journal"), std::ios::app);
    journal.precision(12);
    journal << call;
    ((journal << ' ' << values), ...);
    journal << '\n';
}

class Playback
{
  public:
    Playback(const Profile &profile, const SoapySDR::Kwargs &arguments);

    void start(const std::string &stream_format, double sample_rate_hz);
    void stop();
    bool is_active() const
    {
        return active;
    }
    /* `connected` says whether the antenna port in use hears that frequency. */
    void tune(double frequency_hz, bool connected = true);
    int read(void *buffer, size_t capacity, int &flags, long long &time_ns, long timeout_us);

  private:
    using Clock = std::chrono::steady_clock;

    uint64_t sample_in(const std::string &key) const;
    int fail(long timeout_us) const;
    bool lose();
    uint64_t samples_on_air() const;
    bool overflow_if_late();
    void drop_transfers();
    void store_recording();
    void write(void *buffer, size_t count) const;

    Profile profile;
    SoapySDR::Kwargs arguments;
    std::vector<std::complex<float>> recording;
    std::vector<char> stored; /* the same in the stream's format */
    std::string format;
    double rate_hz = 0;
    double link_hz = 0;
    double drop_share = 0;
    /* SoapySDRServer reads on a thread of its own, even before the start. */
    std::atomic<bool> active = false;
    mutable std::mutex lock;
    Clock::time_point started;
    uint64_t position = 0;
    uint64_t passed = 0; /* samples since the start, delivered or dropped */
    uint64_t dropped = 0;
    std::map<uint64_t, bool> audible_from = {{0, true}}; /* by `passed` */
    uint64_t lose_at, step_at, fail_at, hang_at, crash_at;
};
