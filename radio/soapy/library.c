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

void aw_soapy_add_missing(SoapySDRKwargs *to, const SoapySDRKwargs *from)
{
    for (size_t i = 0; i < from->size; i++) {
        if (!SoapySDRKwargs_get(to, from->keys[i]))
            (void)SoapySDRKwargs_set(to, from->keys[i], from->vals[i]);
    }
}

static SoapySDRDevice *make(const SoapySDRKwargs *arguments, aw_error *error)
{
    SoapySDRDevice *device = SoapySDRDevice_make(arguments);
    if (!device)
        aw_fail(error, "cannot open it: %.300s", SoapySDRDevice_lastError());
    return device;
}

/* Left to choose, the library would take a sound card before most radios: it goes by the alphabet.
 */
SoapySDRDevice *aw_soapy_make(const SoapySDRKwargs *arguments, aw_error *error)
{
    if (SoapySDRKwargs_get(arguments, "driver"))
        return make(arguments, error);
    size_t count = 0, first = 0;
    SoapySDRKwargs *found = SoapySDRDevice_enumerate(arguments, &count);
    while (first < count && strcmp(SoapySDRKwargs_get(&found[first], "driver"), "audio") == 0)
        first++;
    SoapySDRDevice *device = NULL;
    if (first < count) {
        aw_soapy_add_missing(&found[first], arguments);
        device = make(&found[first], error);
    } else {
        aw_fail(error, "no radio was found");
    }
    SoapySDRKwargsList_clear(found, count);
    return device;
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
    return aw_fail(error,
                   "SoapySDR has no driver '%.40s' (it has %.300s); install "
                   "soapysdr-module-%.40s, or check the name",
                   driver, *loaded.text ? loaded.text : "none",
                   strcmp(driver, "lime") == 0 ? "lms7" : driver);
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
