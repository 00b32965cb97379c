/* Says what to do about a radio that fails. Drivers mostly answer a missing permission or image
 * with "no device found", so the USB bus is consulted as well as their words. */
#pragma once

#include <SoapySDR/Types.h>

#include "dsp/error.h"

#define AW_REMEDY_FOR_SERVER "check its SoapySDRServer and the network"

typedef struct {
    aw_error cause;
    aw_error logged; /* the driver's last warning, or empty */
    aw_error remedy; /* like "check its cable" */
    bool refused;    /* the fault is the configuration's, so that trying again would not help */
} aw_radio_failure;

/* Fills in `logged` and `remedy`, for a radio with these arguments that failed with `cause`. */
void aw_remedy_find(aw_radio_failure *failure, const SoapySDRKwargs *arguments, bool was_opened);

/* What the USB bus shows of a driver's radios, or of any for "". `root` is the folder that holds
 * sys/ and dev/. Returns false if that explains nothing. */
bool aw_remedy_from_usb(const char *root, const char *driver, aw_error *remedy);
