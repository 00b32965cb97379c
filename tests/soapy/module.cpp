/* A SoapySDR module whose radios replay a recording. Besides those in playback.hpp, it takes:
 *
 *   model=NAME      another of the driver's radios; see profile.hpp
 *   image=PATH      a USRP or bladeRF has its FPGA image only while this file exists
 *   chatter=1       the driver prints to standard output
 *   rates=HZ/HZ/…   the radio rounds to the nearest of these, without listing them
 *   throw=CALL      this call throws, such as setGain
 *   label=TEXT      the name that a search reports
 */
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <map>
#include <sstream>
#include <stdexcept>

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Logger.hpp>
#include <SoapySDR/Registry.hpp>

#include "tests/soapy/playback.hpp"

namespace
{

using SoapySDR::Kwargs;
using Names = std::vector<std::string>;

void throw_if_asked(const Kwargs &arguments, const std::string &call)
{
    if (arguments.count("throw") != 0 && arguments.at("throw") == call)
        throw std::runtime_error(call + " failed");
}

template <typename... Values>
void note(const Kwargs &arguments, const std::string &call, const Values &...values)
{
    write_journal(arguments, call, values...);
    throw_if_asked(arguments, call);
}

SoapySDR::ArgInfoList settings_named(const Names &keys)
{
    SoapySDR::ArgInfoList list;
    for (const std::string &key : keys)
        list.emplace_back().key = key;
    return list;
}

/* clang-format off */
class Radio : public SoapySDR::Device
{
  public:
    Radio(const Profile &its_profile, const Kwargs &its_arguments)
        : profile(its_profile), arguments(its_arguments), playback(profile, arguments),
          antenna(profile.first_antenna), frequency_hz(profile.first_frequency_hz) {}

    ~Radio() override { write_journal(arguments, "unmake"); }

    size_t getNumChannels(int direction) const override { return direction == SOAPY_SDR_RX ? 1 : 0; }
    Names listAntennas(int, size_t) const override { return profile.antennas; }
    std::string getAntenna(int, size_t) const override { return antenna; }
    bool hasDCOffsetMode(int, size_t) const override { return profile.removes_dc; }
    void setDCOffsetMode(int, size_t, bool on) override { note(arguments, "setDCOffsetMode", on); }
    bool hasFrequencyCorrection(int, size_t) const override { return profile.corrects_ppm; }
    void setFrequencyCorrection(int, size_t, double ppm) override { note(arguments, "setFrequencyCorrection", ppm); }
    bool hasGainMode(int, size_t) const override { return profile.automatic_gain; }
    void setGainMode(int, size_t, bool on) override { note(arguments, "setGainMode", on); }
    double getGain(int, size_t) const override { return gain_db; }
    SoapySDR::RangeList getFrequencyRange(int, size_t) const override { return profile.frequencies_hz; }
    double getFrequency(int, size_t) const override { return frequency_hz; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return profile.rates_hz; }
    SoapySDR::RangeList getBandwidthRange(int, size_t) const override { return profile.bandwidths_hz; }
    double getBandwidth(int, size_t) const override { return bandwidth_hz; }
    void writeSetting(const std::string &key, const std::string &value) override { note(arguments, "writeSetting", key, value); }
    void closeStream(SoapySDR::Stream *) override { note(arguments, "closeStream"); }
    /* clang-format on */

    void setAntenna(int, size_t, const std::string &name) override
    {
        note(arguments, "setAntenna", name);
        antenna = name;
        listen();
    }

    /* A Pluto has less gain above 4 GHz than it lists, and does not say so. */
    void setGain(int, size_t, double db) override
    {
        note(arguments, "setGain", db);
        const bool beyond = profile.driver == "plutosdr" && frequency_hz > 4e9 && db > 62;
        gain_db = beyond ? 62 : db;
    }

    void setGain(int, size_t, const std::string &name, double db) override
    {
        if (name != "AMP" || playback.is_active())
            note(arguments, "setGain", name, db);
    }

    Names listGains(int, size_t) const override
    {
        Names names;
        for (const auto &stage : profile.gains_db)
            names.push_back(stage.first);
        return names;
    }

    SoapySDR::Range getGainRange(int, size_t, const std::string &name) const override
    {
        return std::map(profile.gains_db.begin(), profile.gains_db.end()).at(name);
    }

    SoapySDR::ArgInfoList getSettingInfo() const override
    {
        return settings_named(profile.settings);
    }

    SoapySDR::ArgInfoList getStreamArgsInfo(int, size_t) const override
    {
        return settings_named(profile.stream_settings);
    }

    void setFrequency(int, size_t, double hz, const Kwargs &) override
    {
        note(arguments, "setFrequency", hz);
        if (hz <= profile.true_highest_hz)
            frequency_hz = hz;
        listen();
    }

    void setSampleRate(int, size_t, double hz) override
    {
        note(arguments, "setSampleRate", hz);
        if (profile.most_clock_hz > 0)
            set_clock(hz);
        const std::vector<double> rates = exact_rates();
        const auto nearer = [hz](double a, double b) {
            return std::abs(a - hz) < std::abs(b - hz);
        };
        rate_hz = rates.empty() ? hz : *std::min_element(rates.begin(), rates.end(), nearer);
        if (profile.filter_share > 0)
            bandwidth_hz = profile.filter_share * rate_hz;
    }

    double getSampleRate(int, size_t) const override
    {
        throw_if_asked(arguments, "getSampleRate");
        return rate_hz;
    }

    void setBandwidth(int, size_t, double hz) override
    {
        note(arguments, "setBandwidth", hz);
        if (!profile.bandwidths_hz.empty())
            bandwidth_hz = hz;
    }

    Names getStreamFormats(int, size_t) const override
    {
        return profile.driver == "replay" ? Names{} : Names{profile.native_format, "CF32"};
    }

    std::string getNativeStreamFormat(int direction, size_t channel, double &scale) const override
    {
        if (profile.driver == "replay")
            return Device::getNativeStreamFormat(direction, channel, scale);
        scale = profile.full_scale;
        return profile.native_format;
    }

    SoapySDR::Stream *setupStream(int, const std::string &wanted, const std::vector<size_t> &,
                                  const Kwargs &settings) override
    {
        note(arguments, "setupStream",
             wanted + SoapySDR::KwargsToString(settings).insert(0, settings.empty() ? "" : " "));
        if (wanted != profile.native_format && wanted != "CF32")
            throw std::runtime_error("no format " + wanted);
        format = wanted;
        return reinterpret_cast<SoapySDR::Stream *>(this);
    }

    size_t getStreamMTU(SoapySDR::Stream *) const override
    {
        throw_if_asked(arguments, "getStreamMTU");
        return profile.mtu;
    }

    int activateStream(SoapySDR::Stream *, int, long long, size_t) override
    {
        note(arguments, "activateStream");
        if (arguments.count("chatter") != 0) {
            (void)std::puts("Rx calibration finished");
            (void)std::fflush(stdout);
        }
        playback.start(format, rate_hz);
        return 0;
    }

    int deactivateStream(SoapySDR::Stream *, int, long long) override
    {
        playback.stop();
        return 0;
    }

    int readStream(SoapySDR::Stream *, void *const *buffers, size_t capacity, int &flags,
                   long long &time_ns, long timeout_us) override
    {
        if (profile.driver == "hackrf" && capacity % profile.mtu != 0)
            throw std::runtime_error("a HackRF must be read in whole transfers");
        const int status = playback.read(buffers[0], capacity, flags, time_ns, timeout_us);
        if (status < 0)
            note(arguments, "readStream", status);
        return status;
    }

  private:
    void listen()
    {
        const bool wrong_port = antenna == "LNAL" && frequency_hz > 1.5e9;
        playback.tune(frequency_hz, !wrong_port);
    }

    /* A B2xx picks the fastest clock that it can divide down to the rate, and lists its divisions.
     */
    void set_clock(double hz)
    {
        if (hz > profile.most_clock_hz)
            throw std::runtime_error(
                "ValueError: requested sampling rate exceeds maximum tick rate");
        double clock_hz = hz;
        while (2 * clock_hz <= profile.most_clock_hz)
            clock_hz *= 2;
        profile.rates_hz.clear();
        for (int divisor = 512; divisor > 0; divisor /= 2)
            profile.rates_hz.emplace_back(clock_hz / divisor, clock_hz / divisor);
    }

    /* Empty if any rate is taken, or at least read back. */
    std::vector<double> exact_rates() const
    {
        std::vector<double> rates;
        std::istringstream given(arguments.count("rates") != 0 ? arguments.at("rates") : "");
        for (std::string text; std::getline(given, text, '/');)
            rates.push_back(std::stod(text));
        if (rates.empty() && profile.rounds_to_list) {
            for (const SoapySDR::Range &range : profile.rates_hz)
                rates.push_back(range.minimum());
        }
        return rates;
    }

    Profile profile;
    Kwargs arguments;
    Playback playback;
    std::string format;
    std::string antenna;
    double frequency_hz;
    double rate_hz = 1e6;
    double bandwidth_hz = 0;
    double gain_db = 0;
};

/* A Pluto's driver answers with its first result for the life of the process. */
SoapySDR::KwargsList find_pluto(const Kwargs &arguments)
{
    static SoapySDR::KwargsList found;
    const std::string address = usb_address(arguments);
    if (found.empty() && is_present(arguments, "plug") &&
        (arguments.count("uri") == 0 || arguments.at("uri") == address))
        found = {{{"label", "Imitation plutosdr"}, {"uri", address}}};
    return found;
}

bool bladerf_handle_leaked = false;

SoapySDR::KwargsList find_radio(const std::string &driver, size_t index, const Kwargs &arguments)
{
    if (driver == "plutosdr")
        return find_pluto(arguments);
    if (!is_present(arguments, "plug") || (driver == "bladerf" && bladerf_handle_leaked))
        return {};
    if (driver == "uhd" && !is_present(arguments, "image")) {
        SoapySDR::log(SOAPY_SDR_WARNING,
                      "EnvironmentError: IOError: Could not find path for image: usrp_b200_fw.hex");
        return {};
    }
    const bool labelled = arguments.count("label") != 0;
    return {{{"label", labelled ? arguments.at("label") : "Imitation " + driver},
             {"serial", std::to_string(index)}}};
}

SoapySDR::Device *make_radio(const std::string &driver, const Kwargs &arguments)
{
    note(arguments, "make");
    const bool moved = arguments.count("uri") != 0 && arguments.at("uri") != usb_address(arguments);
    if (!is_present(arguments, "plug") || moved || (driver == "bladerf" && bladerf_handle_leaked))
        throw std::runtime_error("no such device");
    if (!is_present(arguments, "image")) {
        bladerf_handle_leaked = driver == "bladerf";
        throw std::runtime_error(bladerf_handle_leaked
                                     ? "getHardwareTime() -19 - Unknown error code"
                                     : "LookupError: KeyError: No devices found");
    }
    const Profile profile = profile_for(driver, arguments);
    if (profile.transfers > 0)
        note(arguments, "transfers", profile.transfers);
    return new Radio(profile, arguments);
}

/* The library takes plain functions, so each driver needs a pair of its own. */
template <size_t index> struct Driver {
    static SoapySDR::KwargsList find(const Kwargs &arguments)
    {
        return find_radio(all_profiles().at(index).driver, index, arguments);
    }

    static SoapySDR::Device *make(const Kwargs &arguments)
    {
        return make_radio(all_profiles().at(index).driver, arguments);
    }

    SoapySDR::Registry registry{all_profiles().at(index).driver, find, make, SOAPY_SDR_ABI_VERSION};
};

template <size_t... indices> struct Drivers : Driver<indices>... {
};

const Drivers<0, 1, 2, 3, 4, 5, 6, 7, 8> drivers;

} // namespace
