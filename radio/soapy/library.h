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

/* Opens the first radio that matches, or returns NULL with the cause in `error`. */
SoapySDRDevice *aw_soapy_make(const SoapySDRKwargs *arguments, aw_error *error);

/* After a search for devices: whether the driver named, or any driver for NULL, was loaded. */
bool aw_soapy_check_driver(const char *driver, aw_error *error);

/* The same without searching for a device or opening one. `target` is what follows "soapy:". */
bool aw_soapy_check_installed(const char *target, aw_error *error);

/* Adds a name to a list for people to read, as in "LNA, AMP, VGA". */
void aw_soapy_list_name(aw_error *list, const char *name);
