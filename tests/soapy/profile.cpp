#include "tests/soapy/profile.hpp"

namespace
{

SoapySDR::RangeList only(const std::vector<double> &values_mhz)
{
    SoapySDR::RangeList ranges;
    for (const double mhz : values_mhz)
        ranges.emplace_back(1e6 * mhz, 1e6 * mhz);
    return ranges;
}

Profile named(const char *driver, const char *native_format, double full_scale, size_t mtu)
{
    Profile profile;
    profile.driver = driver;
    profile.native_format = native_format;
    profile.full_scale = full_scale;
    profile.mtu = mtu;
    return profile;
}

Profile hackrf()
{
    Profile profile = named("hackrf", "CS8", 128, 131072);
    profile.rates_hz =
        only({1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20});
    profile.bandwidths_hz = only({1.75, 2.5, 3.5, 5, 5.5, 6, 7, 8, 9, 10, 12, 14, 15, 20, 24, 28});
    profile.frequencies_hz = {{0, 7.25e9}};
    profile.gains_db = {{"LNA", {0, 40}}, {"AMP", {0, 14}}, {"VGA", {0, 62}}};
    profile.antennas = {"TX/RX"};
    profile.first_antenna = "TX/RX";
    profile.settings = {"bias_tx"};
    profile.filter_share = 0.75;
    return profile;
}

/* An N210, which divides 100 MHz. */
Profile uhd()
{
    Profile profile = named("uhd", "CS16", 32768, 363);
    profile.timestamps = profile.removes_dc = true;
    profile.unplugged = Unplugged::exception;
    profile.rates_hz = only({5, 6.25, 10, 12.5, 100.0 / 6, 20, 25});
    profile.frequencies_hz = {{400e6, 6e9}};
    profile.gains_db = {{"PGA0", {0, 31.5}}};
    profile.antennas = {"TX/RX", "RX2"};
    profile.first_antenna = "RX2";
    profile.rounds_to_list = true;
    return profile;
}

Profile b200(const SoapySDR::Kwargs &arguments)
{
    Profile profile = uhd();
    profile.mtu = 2044;
    profile.rates_hz = only({2, 4, 16.0 / 3, 8, 16});
    profile.rounds_to_list = false;
    profile.most_clock_hz = 61.44e6;
    profile.bandwidths_hz = {{200e3, 56e6}};
    profile.frequencies_hz = {{42e6, 6008e6}};
    profile.gains_db = {{"PGA", {0, 76}}};
    profile.automatic_gain = true;
    const auto frames = arguments.find("num_recv_frames");
    profile.transfers = frames != arguments.end() ? std::stoul(frames->second) : 16;
    return profile;
}

Profile bladerf()
{
    Profile profile = named("bladerf", "CS16", 2048, 4096);
    profile.timestamps = profile.automatic_gain = true;
    profile.loss = Loss::short_read_then_overflow;
    profile.unplugged = Unplugged::stream_error;
    profile.rates_hz = {
        {520834, 15.36e6, 3.84e6}, {15.36e6, 30.72e6, 7.68e6}, {30.72e6, 61.44e6, 15.36e6}};
    profile.bandwidths_hz = {{200e3, 56e6}};
    profile.frequencies_hz = {{70e6, 6e9}};
    profile.gains_db = {{"full", {0, 60}}};
    profile.antennas = {"RX"};
    profile.first_antenna = "RX";
    profile.settings = {"biastee_rx"};
    profile.stream_settings = {"buffers", "buflen", "transfers"};
    return profile;
}

Profile lime()
{
    Profile profile = named("lime", "CS16", 32767, 1020);
    profile.timestamps = profile.removes_dc = true;
    profile.loss = Loss::timestamps_alone;
    profile.rates_hz = {{100e3, 65e6}};
    profile.bandwidths_hz = {{1.4e6, 130e6}};
    profile.frequencies_hz = {{0, 3.8e9}};
    profile.gains_db = {{"TIA", {0, 12}}, {"LNA", {0, 30}}, {"PGA", {-12, 19}}};
    profile.antennas = {"NONE", "LNAH", "LNAL", "LNAW", "LB1", "LB2"};
    profile.first_antenna = "LNAL";
    return profile;
}

Profile lime_mini()
{
    Profile profile = lime();
    profile.rates_hz = {{100e3, 30.72e6}};
    profile.antennas = {"NONE", "LNAH", "LNAL_NC", "LNAW", "Auto"};
    profile.first_antenna = "Auto";
    return profile;
}

Profile pluto()
{
    Profile profile = named("plutosdr", "CS16", 2048, 524288);
    profile.automatic_gain = true;
    profile.loss = Loss::nothing;
    profile.unplugged = Unplugged::instant_timeout;
    profile.rates_hz = {{65105, 61.44e6}};
    profile.bandwidths_hz = only({0.2, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10});
    profile.frequencies_hz = {{70e6, 6e9}};
    profile.gains_db = {{"PGA", {0, 73}}};
    profile.antennas = {"A_BALANCED"};
    profile.first_antenna = "A_BALANCED";
    profile.first_frequency_hz = 2400e6;
    profile.true_highest_hz = 3.8e9;
    profile.most_link_hz = 7e6;
    return profile;
}

Profile rtlsdr()
{
    Profile profile = named("rtlsdr", "CS8", 128, 131072);
    profile.rates_hz = {{225001, 300e3}, {900001, 3.2e6}};
    profile.frequencies_hz = {{24e6, 1764e6}};
    return profile;
}

Profile audio()
{
    Profile profile = named("audio", "CS16", 65536, 2048);
    profile.rates_hz = only({0.048});
    return profile;
}

Profile udp()
{
    Profile profile = named("udp", "CS16", 32768, 357);
    profile.loss = Loss::log_line;
    profile.unplugged = Unplugged::spin;
    profile.corrects_ppm = true;
    return profile;
}

} // namespace

std::vector<Profile> all_profiles()
{
    return {named("replay", "CF32", 1, 4096),
            hackrf(),
            uhd(),
            bladerf(),
            lime(),
            pluto(),
            rtlsdr(),
            audio(),
            udp()};
}

Profile profile_for(const std::string &driver, const SoapySDR::Kwargs &arguments)
{
    const std::string model = arguments.count("model") != 0 ? arguments.at("model") : "";
    if (driver == "uhd" && model == "b200")
        return b200(arguments);
    if (driver == "lime" && model == "mini")
        return lime_mini();
    for (Profile &profile : all_profiles()) {
        if (model == "ad9364")
            profile.true_highest_hz = INFINITY;
        if (profile.driver == driver)
            return profile;
    }
    return {};
}
