#include "radio/soapy/library.h"

#include <SoapySDR/Logger.h>
#include <SoapySDR/Modules.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

/* Global, since the log handler is given no context. Drivers log from threads of their own. */
static pthread_mutex_t message_lock = PTHREAD_MUTEX_INITIALIZER;
static aw_error latest_message;
static atomic_bool has_message;
static atomic_bool has_packet_loss;

static void handle_log(const SoapySDRLogLevel level, const char *message)
{
    if (level == SOAPY_SDR_SSI && strcmp(message, "S") == 0)
        atomic_store(&has_packet_loss, true);
    if (level > SOAPY_SDR_WARNING)
        return;
    (void)pthread_mutex_lock(&message_lock);
    aw_fail(&latest_message, "%s", message);
    atomic_store(&has_message, true);
    (void)pthread_mutex_unlock(&message_lock);
}

void aw_soapy_capture_log(void)
{
    SoapySDR_registerLogHandler(handle_log);
}

bool aw_soapy_take_message(aw_error *message)
{
    if (!atomic_load(&has_message))
        return false;
    (void)pthread_mutex_lock(&message_lock);
    *message = latest_message;
    atomic_store(&has_message, false);
    (void)pthread_mutex_unlock(&message_lock);
    return true;
}

bool aw_soapy_take_packet_loss(void)
{
    return atomic_exchange(&has_packet_loss, false);
}

SoapySDRKwargs aw_soapy_pairs(const char *text)
{
    return text ? SoapySDRKwargs_fromString(text) : (SoapySDRKwargs){0};
}

SoapySDRKwargs aw_soapy_device_arguments(const char *text)
{
    if (!text || !*text || strchr(text, '='))
        return aw_soapy_pairs(text);
    SoapySDRKwargs arguments = {0};
    (void)SoapySDRKwargs_set(&arguments, "driver", text);
    return arguments;
}

void aw_soapy_set_default(SoapySDRKwargs *pairs, const char *key, const char *value)
{
    if (!SoapySDRKwargs_get(pairs, key))
        (void)SoapySDRKwargs_set(pairs, key, value);
}

void aw_soapy_add_missing(SoapySDRKwargs *to, const SoapySDRKwargs *from)
{
    for (size_t i = 0; i < from->size; i++)
        aw_soapy_set_default(to, from->keys[i], from->vals[i]);
}

static const char *value_of(const SoapySDRKwargs *pairs, const char *key)
{
    const char *value = SoapySDRKwargs_get(pairs, key);
    return value ? value : "";
}

bool aw_soapy_is_remote(const SoapySDRKwargs *arguments)
{
    return SoapySDRKwargs_get(arguments, "remote") ||
           strcmp(value_of(arguments, "driver"), "remote") == 0;
}

const char *aw_soapy_radio_driver(const SoapySDRKwargs *arguments)
{
    const char *driver = value_of(arguments, "driver");
    return strcmp(driver, "remote") == 0 ? value_of(arguments, "remote:driver") : driver;
}

bool aw_soapy_has_usb_address(const SoapySDRKwargs *arguments)
{
    return strncmp(value_of(arguments, "uri"), "usb:", strlen("usb:")) == 0;
}

/* Left to choose, the library would take a sound card before most radios: it goes by the alphabet.
 */
static bool complete_by_search(SoapySDRKwargs *arguments)
{
    size_t count = 0, first = 0;
    SoapySDRKwargs *found = SoapySDRDevice_enumerate(arguments, &count);
    while (first < count && strcmp(aw_soapy_radio_driver(&found[first]), "audio") == 0)
        first++;
    if (first < count) {
        aw_soapy_add_missing(&found[first], arguments);
        const SoapySDRKwargs given = *arguments;
        *arguments = found[first];
        found[first] = given;
    }
    SoapySDRKwargsList_clear(found, count);
    return first < count;
}

SoapySDRDevice *aw_soapy_make(SoapySDRKwargs *arguments, aw_error *error)
{
    /* With a server that is down, trying to open it gives the better account. */
    if (!*aw_soapy_radio_driver(arguments) && !complete_by_search(arguments) &&
        !SoapySDRKwargs_get(arguments, "driver")) {
        aw_fail(error, "no radio was found");
        return NULL;
    }
    /* A B2xx has 16 transfers, or 1.6 ms at 20 MS/s, and takes more only when it is opened. */
    if (strcmp(aw_soapy_radio_driver(arguments), "uhd") == 0)
        aw_soapy_set_default(arguments, "num_recv_frames", "512");
    SoapySDRDevice *device = SoapySDRDevice_make(arguments);
    if (!device)
        aw_fail(error, "cannot open it: %.300s", SoapySDRDevice_lastError());
    return device;
}

bool aw_soapy_follow_usb_address(SoapySDRKwargs *arguments)
{
    if (!aw_soapy_has_usb_address(arguments))
        return false;
    SoapySDRKwargs filter = {0};
    for (size_t i = 0; i < arguments->size; i++) {
        if (strcmp(arguments->keys[i], "uri") != 0)
            (void)SoapySDRKwargs_set(&filter, arguments->keys[i], arguments->vals[i]);
    }
    size_t count = 0, on_usb = 0, last = 0;
    SoapySDRKwargs *found = SoapySDRDevice_enumerate(&filter, &count);
    for (size_t i = 0; i < count; i++) {
        if (aw_soapy_has_usb_address(&found[i])) {
            on_usb++;
            last = i;
        }
    }
    const char *address = on_usb == 1 ? value_of(&found[last], "uri") : NULL;
    const bool moved = address && strcmp(address, value_of(arguments, "uri")) != 0;
    if (moved)
        (void)SoapySDRKwargs_set(arguments, "uri", address);
    SoapySDRKwargsList_clear(found, count);
    SoapySDRKwargs_clear(&filter);
    return moved;
}

void aw_soapy_list_name(aw_error *list, const char *name)
{
    const size_t used = strlen(list->text);
    (void)snprintf(list->text + used, sizeof list->text - used, "%s%s", used ? ", " : "", name);
}

bool aw_soapy_check_driver(const char *driver, aw_error *error)
{
    aw_error loaded = {""};
    bool found = false;
    size_t module_count = 0;
    char **modules = SoapySDR_listModules(&module_count);
    for (size_t m = 0; m < module_count; m++) {
        SoapySDRKwargs faults = SoapySDR_getLoaderResult(modules[m]); /* by driver; empty if none */
        for (size_t i = 0; i < faults.size; i++) {
            if (*faults.vals[i] == '\0') {
                found |= !driver || strcmp(driver, faults.keys[i]) == 0;
                aw_soapy_list_name(&loaded, faults.keys[i]);
            }
        }
        SoapySDRKwargs_clear(&faults);
    }
    SoapySDRStrings_clear(&modules, module_count);
    if (found)
        return true;
    if (!driver)
        return aw_fail(error, "SoapySDR has no drivers; install your radio's, such as Debian's "
                              "soapysdr-module-hackrf");
    aw_error remedy = {"build SoapyPlutoSDR, which Debian 12 does not package"};
    if (strcmp(driver, "plutosdr") != 0)
        aw_fail(&remedy, "install soapysdr-module-%.40s, or check the name",
                strcmp(driver, "lime") == 0 ? "lms7" : driver);
    return aw_fail(error, "SoapySDR has no driver '%.40s' (it has %.250s); %.100s", driver,
                   *loaded.text ? loaded.text : "none", remedy.text);
}

bool aw_soapy_check_installed(const char *target, aw_error *error)
{
    aw_soapy_capture_log();
    SoapySDR_loadModules();
    SoapySDRKwargs arguments = aw_soapy_device_arguments(target);
    const bool installed = aw_soapy_check_driver(SoapySDRKwargs_get(&arguments, "driver"), error);
    SoapySDRKwargs_clear(&arguments);
    return installed;
}
