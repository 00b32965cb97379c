/* What SoapySDR keeps for the whole process: its log and its drivers. */
#pragma once

#include <SoapySDR/Device.h>

#include "dsp/error.h"

/* Keeps drivers from writing to standard error, where a loss would print a letter each time. */
void aw_soapy_capture_log(void);

/* Takes the latest warning or error that a driver has logged, if there is a new one. */
bool aw_soapy_take_message(aw_error *message);

/* Whether a driver has logged a lost network packet since the last call. SoapyRemote tells of one
 * in no other way. */
bool aw_soapy_take_packet_loss(void);

/* Reads "KEY=VALUE,…", or NULL for none. Clear the result with SoapySDRKwargs_clear(). */
SoapySDRKwargs aw_soapy_pairs(const char *text);

/* The same for a device's arguments, where a lone word is the driver's name. */
SoapySDRKwargs aw_soapy_device_arguments(const char *text);

/* Completes what a search found with the arguments that opening needs and a search does not echo.
 */
void aw_soapy_add_missing(SoapySDRKwargs *to, const SoapySDRKwargs *from);

/* Sets a key unless it has a value. */
void aw_soapy_set_default(SoapySDRKwargs *pairs, const char *key, const char *value);

/* Whether a device's arguments name a radio behind a SoapyRemote server. */
bool aw_soapy_is_remote(const SoapySDRKwargs *arguments);

/* The driver that they name for the radio itself, here or behind a server. Empty if none. */
const char *aw_soapy_radio_driver(const SoapySDRKwargs *arguments);

/* Whether they name a radio by a USB address, which changes when it is plugged in again. */
bool aw_soapy_has_usb_address(const SoapySDRKwargs *arguments);

/* If they do, and the only such radio is now at another, changes them and returns true. */
bool aw_soapy_follow_usb_address(SoapySDRKwargs *arguments);

/* Opens the first radio that matches, and completes `arguments` to those that it was opened with.
 * Returns NULL with the cause in `error`. */
SoapySDRDevice *aw_soapy_make(SoapySDRKwargs *arguments, aw_error *error);

/* After a search for devices: whether the driver named, or any driver for NULL, was loaded. */
bool aw_soapy_check_driver(const char *driver, aw_error *error);

/* The same without searching for a device or opening one. `target` is what follows "soapy:". */
bool aw_soapy_check_installed(const char *target, aw_error *error);

/* Adds a name to a list for people to read, as in "LNA, AMP, VGA". */
void aw_soapy_list_name(aw_error *list, const char *name);
