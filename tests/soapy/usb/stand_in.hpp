/* What the stand-ins for USB libraries share. A real driver does not pass its arguments down, so
 * those of playback.hpp come in the variable AMPWATCH_STAND_IN, with two more:
 *
 *   permission=PATH   the radio may be opened only while this file exists
 *   image=PATH        a bladeRF has its FPGA image only while this file exists
 */
#pragma once

#include <cstdlib>

#include "tests/soapy/playback.hpp"

inline const SoapySDR::Kwargs &stand_in_arguments()
{
    static const char *const text = std::getenv("AMPWATCH_STAND_IN");
    static const SoapySDR::Kwargs arguments =
        SoapySDR::KwargsFromString(text != nullptr ? text : "");
    return arguments;
}

inline bool stand_in_has(const char *key)
{
    return is_present(stand_in_arguments(), key);
}

/* Notes what reached the hardware, and returns success. */
template <typename... Values> int stand_in_note(const char *what, const Values &...values)
{
    write_journal(stand_in_arguments(), what, values...);
    return 0;
}
