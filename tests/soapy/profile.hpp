/* How the drivers that the test module imitates differ, as read from their source. */
#pragma once

#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <SoapySDR/Types.hpp>

/* How lost samples show. */
enum class Loss { overflow, short_read_then_overflow, timestamps_alone, log_line, nothing };

/* What reads do once the cable is pulled. */
enum class Unplugged { timeout, instant_timeout, stream_error, exception, spin };

struct Profile {
    std::string driver;
    std::string native_format = "CF32";
    double full_scale = 1;
    size_t mtu = 4096;
    bool timestamps = false;
    Loss loss = Loss::overflow;
    Unplugged unplugged = Unplugged::timeout;
    SoapySDR::RangeList rates_hz;
    SoapySDR::RangeList bandwidths_hz;
    SoapySDR::RangeList frequencies_hz;
    std::vector<std::pair<std::string, SoapySDR::Range>> gains_db;
    std::vector<std::string> antennas;
    std::vector<std::string> settings;
    double filter_share = 0; /* setting the rate also sets the filter, to this share of it */
    bool automatic_gain = false;
    bool removes_dc = false;
    bool corrects_ppm = false;
    std::string first_antenna;
    double first_frequency_hz = 0;
    double true_highest_hz = INFINITY; /* tuning beyond it is ignored, whatever the list says */
    double most_link_hz = INFINITY;    /* whole transfers are dropped to stay within it */
    double most_clock_hz = 0;          /* if given, the list of rates follows the rate last set */
    bool rounds_to_list = false;
    size_t transfers = 0; /* a reader later than this many overflows; zero for never */
    std::vector<std::string> stream_settings;
};

/* "replay" is the least that a driver can be. The others bear the real drivers' names, but for
 * "udp", which is SoapyRemote's stream. */
std::vector<Profile> all_profiles();

/* The driver's usual radio, or the one that the argument `model` names: b200 for uhd, mini for
 * lime, or ad9364 for a Pluto that has been set to reach 6 GHz. */
Profile profile_for(const std::string &driver, const SoapySDR::Kwargs &arguments);
