#include "radio/file/tuning.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "radio/text.h"

enum { KEY_BYTES = 64 };

/* In lower case and with letters only, between blanks. */
static const char rate_keys[] = " fs sr rate samplerate samplingrate samprate samplefrequency "
                                "samplingfrequency basebandsamplerate clock iqrate nirfiqrate ";
static const char period_keys[] = " xdelta dt ts wfincrement sampleperiod sampleinterval ";
static const char centre_keys[] =
    " fc freq frequency centerfreq centrefreq centerfrequency centrefrequency cfrequency "
    "inputcenter carrierfrequency iqcarrierfrequency nirfcarrierfrequency rxfreq ";

/* Writes the key's letters in lower case, less Rohde & Schwarz's prefix for a channel. */
static void keep_letters(const char *key, char letters[KEY_BYTES])
{
    if (strncmp(key, "Ch", 2) == 0 && isdigit((unsigned char)key[2]))
        key += 2;
    size_t length = 0;
    for (; *key && length < KEY_BYTES - 1; key++) {
        if (isalpha((unsigned char)*key))
            letters[length++] = (char)tolower((unsigned char)*key);
    }
    letters[length] = '\0';
}

/* What 1 is worth, if the key is one of these names with or without a unit, and otherwise NaN. */
static double worth_of(const char *letters, const char *names)
{
    static const struct {
        const char *name;
        double worth;
    } units[] = {{"", 1},      {"hz", 1},  {"khz", 1e3}, {"mhz", 1e6},
                 {"ghz", 1e9}, {"sps", 1}, {"msps", 1e6}};
    for (size_t i = 0; i < sizeof units / sizeof *units; i++) {
        if (!aw_text_has_suffix(letters, units[i].name))
            continue;
        char word[KEY_BYTES + 2];
        (void)snprintf(word, sizeof word, " %.*s ", (int)(strlen(letters) - strlen(units[i].name)),
                       letters);
        if (strstr(names, word))
            return units[i].worth;
    }
    return NAN;
}

/* A period is written to seven digits or so, and 19999999.8 S/s would be too slow for 20 MHz. */
static double rate_of_period(double period_s)
{
    char digits[32];
    (void)snprintf(digits, sizeof digits, "%.7g", 1 / period_s);
    return strtod(digits, NULL);
}

void aw_tuning_note(aw_tuning *tuning, const char *key, double value)
{
    char letters[KEY_BYTES];
    keep_letters(key, letters);
    const double rate_hz = value * worth_of(letters, rate_keys);
    const double period_s = value * worth_of(letters, period_keys);
    const double centre_hz = value * worth_of(letters, centre_keys);
    /* Smaller figures are in some unit that is not stated, or count something else. */
    aw_tuning noted = AW_NO_TUNING;
    if (rate_hz >= 1e3 && rate_hz < 1e12)
        noted.sample_rate_hz = rate_hz;
    if (period_s > 1e-12 && period_s <= 1e-3)
        noted.sample_rate_hz = rate_of_period(period_s);
    if (centre_hz >= 1e6)
        noted.centre_hz = aw_tuning_centre(centre_hz);
    aw_tuning_complete(tuning, noted);
}

void aw_tuning_complete(aw_tuning *tuning, aw_tuning other)
{
    if (isnan(tuning->sample_rate_hz))
        tuning->sample_rate_hz = other.sample_rate_hz;
    if (isnan(tuning->centre_hz))
        tuning->centre_hz = other.centre_hz;
    if (tuning->start_time_ns == 0)
        tuning->start_time_ns = other.start_time_ns;
}

double aw_tuning_centre(double frequency_hz)
{
    return frequency_hz > 0 && frequency_hz < 1e12 ? frequency_hz : NAN;
}

int64_t aw_tuning_time(uint64_t seconds, double fraction_s)
{
    const uint64_t year_2001 = 978307200, year_2200 = 7258118400;
    if (seconds < year_2001 || seconds >= year_2200 || !(fraction_s >= 0 && fraction_s <= 1))
        return 0;
    return (int64_t)seconds * 1000000000 + llround(1e9 * fraction_s);
}

int64_t aw_tuning_date(struct tm written, double fraction_s)
{
    if (written.tm_mon < 1 || written.tm_mon > 12 || written.tm_mday < 1 || written.tm_mday > 31)
        return 0;
    written.tm_year -= 1900;
    written.tm_mon -= 1;
    return aw_tuning_time((uint64_t)timegm(&written), fraction_s);
}
