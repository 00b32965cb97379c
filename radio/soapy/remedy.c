#include "radio/soapy/remedy.h"

#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "radio/soapy/library.h"

#define GET_PERMISSION "install 60-ampwatch.rules for udev, join the group plugdev, and replug it"
#define GET_USRP_IMAGES "install uhd-host, and run sudo uhd_images_downloader -t b2xx"
#define GET_BLADERF_IMAGE                                                                          \
    "put Nuand's hosted*.rbf in /usr/share/Nuand/bladeRF, or run bladeRF-cli -L"

typedef struct {
    long vendor;
    long product;
    const char *driver;
    const char *name;
} usb_radio;

/* systemd/60-ampwatch.rules lists the same. */
static const usb_radio usb_radios[] = {
    {0x1d50, 0x6089, "hackrf", "HackRF"},     {0x1d50, 0x604b, "hackrf", "HackRF"},
    {0x1d50, 0xcc15, "hackrf", "rad1o"},      {0x2cf0, 0x5246, "bladerf", "bladeRF"},
    {0x2cf0, 0x5250, "bladerf", "bladeRF"},   {0x1d50, 0x6066, "bladerf", "bladeRF"},
    {0x2500, 0x0020, "uhd", "USRP"},          {0x2500, 0x0021, "uhd", "USRP"},
    {0x2500, 0x0022, "uhd", "USRP"},          {0x3923, 0x7813, "uhd", "USRP"},
    {0x3923, 0x7814, "uhd", "USRP"},          {0x1d50, 0x6108, "lime", "LimeSDR"},
    {0x0403, 0x601f, "lime", "LimeSDR Mini"}, {0x0456, 0xb673, "plutosdr", "Pluto"},
};

/* What drivers and their libraries say, for one driver or for any. */
static const struct {
    const char *driver;
    const char *words;
    const char *remedy;
} known_words[] = {
    {NULL, "permission", "give this user permission: " GET_PERMISSION},
    {NULL, "access denied", "give this user permission: " GET_PERMISSION},
    {NULL, "ERROR_ACCESS", "give this user permission: " GET_PERMISSION},
    {NULL, "path for image", "give it its firmware and FPGA images: " GET_USRP_IMAGES},
    {NULL, "uhd_images_downloader", "give it its firmware and FPGA images: " GET_USRP_IMAGES},
    {"bladerf", "FPGA", "give it an FPGA image: " GET_BLADERF_IMAGE},
    {"bladerf", "insufficient init", "give it an FPGA image: " GET_BLADERF_IMAGE},
    /* libbladeRF's BLADERF_ERR_NOT_INIT and BLADERF_ERR_PERMISSION, which have no text there. */
    {"bladerf", " -19", "give it an FPGA image: " GET_BLADERF_IMAGE},
    {"bladerf", " -17", "give this user permission: " GET_PERMISSION},
};

/* Returns -1 if there is no such file. */
static long read_number(const char *folder, const char *name, int base)
{
    char path[PATH_MAX], text[16];
    (void)snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "re");
    if (!file)
        return -1;
    const bool has_text = fgets(text, sizeof text, file) != NULL;
    (void)fclose(file);
    return has_text ? strtol(text, NULL, base) : -1;
}

static const usb_radio *identify(const char *folder, const char *driver)
{
    const long vendor = read_number(folder, "idVendor", 16);
    const long product = read_number(folder, "idProduct", 16);
    for (size_t i = 0; i < sizeof usb_radios / sizeof *usb_radios; i++) {
        const usb_radio *radio = &usb_radios[i];
        if (radio->vendor == vendor && radio->product == product &&
            (!*driver || strcmp(driver, radio->driver) == 0))
            return radio;
    }
    return NULL;
}

/* Returns whether permission is what is missing. */
static bool judge_radio(const char *root, const char *folder, const usb_radio *radio,
                        aw_error *remedy)
{
    char node[64], path[PATH_MAX];
    (void)snprintf(node, sizeof node, "/dev/bus/usb/%03ld/%03ld", read_number(folder, "busnum", 10),
                   read_number(folder, "devnum", 10));
    (void)snprintf(path, sizeof path, "%s%s", root, node);
    if (faccessat(AT_FDCWD, path, R_OK | W_OK, AT_EACCESS) != 0) {
        aw_fail(remedy, "give this user permission for the %s at %s: " GET_PERMISSION, radio->name,
                node);
        return true;
    }
    if (strcmp(radio->driver, "uhd") == 0)
        aw_fail(remedy, "check that the attached USRP is not in use, and has its images: %s",
                GET_USRP_IMAGES);
    else
        aw_fail(remedy, "check that the attached %s is not in use, and is the one named",
                radio->name);
    return false;
}

bool aw_remedy_from_usb(const char *root, const char *driver, aw_error *remedy)
{
    char pattern[PATH_MAX];
    (void)snprintf(pattern, sizeof pattern, "%s/sys/bus/usb/devices/*", root);
    glob_t folders = {0};
    (void)glob(pattern, 0, NULL, &folders);
    bool attached = false, forbidden = false;
    for (size_t i = 0; i < folders.gl_pathc && !forbidden; i++) {
        const usb_radio *radio = identify(folders.gl_pathv[i], driver);
        attached |= radio != NULL;
        forbidden = radio && judge_radio(root, folders.gl_pathv[i], radio, remedy);
    }
    globfree(&folders);
    return attached;
}

static const char *remedy_from_words(const aw_radio_failure *failure, const char *driver)
{
    for (size_t i = 0; i < sizeof known_words / sizeof *known_words; i++) {
        const char *words = known_words[i].words;
        if ((!known_words[i].driver || strcmp(driver, known_words[i].driver) == 0) &&
            (strcasestr(failure->cause.text, words) || strcasestr(failure->logged.text, words)))
            return known_words[i].remedy;
    }
    return NULL;
}

void aw_remedy_find(aw_radio_failure *failure, const SoapySDRKwargs *arguments, bool was_opened)
{
    if (!aw_soapy_take_message(&failure->logged))
        *failure->logged.text = '\0';
    const char *driver = aw_soapy_radio_driver(arguments);
    const char *known = was_opened ? NULL : remedy_from_words(failure, driver);
    if (known)
        aw_fail(&failure->remedy, "%s", known);
    else if (aw_soapy_is_remote(arguments))
        aw_fail(&failure->remedy, "%s", AW_REMEDY_FOR_SERVER);
    else if (was_opened || !aw_remedy_from_usb("", driver, &failure->remedy))
        aw_fail(&failure->remedy, "check its cable and its power");
}
