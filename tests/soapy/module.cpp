/* A SoapySDR module whose radios replay a recording. Besides those in playback.hpp, it takes:
 *
 *   journal=PATH    a line is appended for each call that changes something
 *   rates=HZ/HZ/…   the radio rounds to the nearest of these, without listing them
 *   throw=CALL      this call throws, such as setGain
 *   label=TEXT      the name that a search reports
 */
#include <algorithm>
#include <cmath>
#include <fstream>
#include <map>
#include <sstream>
#include <stdexcept>

#include <SoapySDR/Device.hpp>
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
    if (arguments.count("journal") != 0) {
        std::ofstream journal(arguments.at("journal"), std::ios::app);
        journal.precision(12);
        journal << call;
        ((journal << ' ' << values), ...);
        journal << '\n';
    }
    throw_if_asked(arguments, call);
}

/* clang-format off */
class Radio : public SoapySDR::Device
{
  public:
    Radio(const Profile &its_profile, const Kwargs &its_arguments)
        : profile(its_profile), arguments(its_arguments), playback(profile, arguments) {}

    ~Radio() override
    {
        if (arguments.count("journal") != 0)
            std::ofstream(arguments.at("journal"), std::ios::app) << "unmake\n";
    }

    size_t getNumChannels(int direction) const override { return direction == SOAPY_SDR_RX ? 1 : 0; }
    Names listAntennas(int, size_t) const override { return profile.antennas; }
    void setAntenna(int, size_t, const std::string &name) override { note(arguments, "setAntenna", name); }
    bool hasDCOffsetMode(int, size_t) const override { return profile.removes_dc; }
    void setDCOffsetMode(int, size_t, bool on) override { note(arguments, "setDCOffsetMode", on); }
    bool hasFrequencyCorrection(int, size_t) const override { return profile.corrects_ppm; }
    void setFrequencyCorrection(int, size_t, double ppm) override { note(arguments, "setFrequencyCorrection", ppm); }
    bool hasGainMode(int, size_t) const override { return profile.automatic_gain; }
    void setGainMode(int, size_t, bool on) override { note(arguments, "setGainMode", on); }
    void setGain(int, size_t, double db) override { note(arguments, "setGain", db); }
    void setGain(int, size_t, const std::string &name, double db) override { note(arguments, "setGain", name, db); }
    SoapySDR::RangeList getFrequencyRange(int, size_t) const override { return profile.frequencies_hz; }
    double getFrequency(int, size_t) const override { return frequency_hz; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return profile.rates_hz; }
    SoapySDR::RangeList getBandwidthRange(int, size_t) const override { return profile.bandwidths_hz; }
    double getBandwidth(int, size_t) const override { return bandwidth_hz; }
    void writeSetting(const std::string &key, const std::string &value) override { note(arguments, "writeSetting", key, value); }
    void closeStream(SoapySDR::Stream *) override { note(arguments, "closeStream"); }
    /* clang-format on */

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
        SoapySDR::ArgInfoList list;
        for (const std::string &key : profile.settings)
            list.emplace_back().key = key;
        return list;
    }

    void setFrequency(int, size_t, double hz, const Kwargs &) override
    {
        note(arguments, "setFrequency", hz);
        frequency_hz = hz;
        playback.tune(hz);
    }

    void setSampleRate(int, size_t, double hz) override
    {
        note(arguments, "setSampleRate", hz);
        rate_hz = hz;
        std::istringstream rates(arguments.count("rates") != 0 ? arguments.at("rates") : "");
        double least_error = INFINITY;
        for (std::string text; std::getline(rates, text, '/');) {
            if (std::abs(std::stod(text) - hz) < least_error)
                rate_hz = std::stod(text);
            least_error = std::abs(rate_hz - hz);
        }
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
        playback.start(format, rate_hz);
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
    Profile profile;
    Kwargs arguments;
    Playback playback;
    std::string format;
    double rate_hz = 1e6;
    double bandwidth_hz = 0;
    double frequency_hz = 0;
};

/* The library takes plain functions, so each driver needs a pair of its own. */
template <size_t index> struct Driver {
    static SoapySDR::KwargsList find(const Kwargs &arguments)
    {
        const std::string driver = all_profiles().at(index).driver;
        const bool labelled = arguments.count("label") != 0;
        if (!is_plugged_in(arguments))
            return {};
        return {{{"label", labelled ? arguments.at("label") : "Imitation " + driver},
                 {"serial", std::to_string(index)}}};
    }

    static SoapySDR::Device *make(const Kwargs &arguments)
    {
        note(arguments, "make");
        if (!is_plugged_in(arguments))
            throw std::runtime_error("no such device");
        return new Radio(all_profiles().at(index), arguments);
    }

    SoapySDR::Registry registry{all_profiles().at(index).driver, find, make, SOAPY_SDR_ABI_VERSION};
};

template <size_t... indices> struct Drivers : Driver<indices>... {
};

const Drivers<0, 1, 2, 3, 4, 5, 6, 7, 8> drivers;

} // namespace
