#include "radio/soapy/setup/state.h"

#include "radio/soapy/library.h"

bool aw_setup_blame_driver(const aw_setup *setup, const char *action)
{
    const char *cause = SoapySDRDevice_lastError();
    return aw_fail(setup->error, "cannot %s: %.300s", action,
                   *cause ? cause : "the driver gives no reason");
}

void aw_setup_warn_of_driver(const aw_setup *setup, const char *action)
{
    aw_setup_blame_driver(setup, action);
    *aw_notices_add(setup->notices) = *setup->error;
}

aw_error *aw_setup_refusal(aw_setup *setup)
{
    setup->refused = true;
    return setup->error;
}

bool aw_setup_apply_pairs(aw_setup *setup, const char *text,
                          bool (*apply)(aw_setup *, const char *key, const char *value))
{
    SoapySDRKwargs pairs = aw_soapy_pairs(text);
    bool ok = true;
    for (size_t i = 0; ok && i < pairs.size; i++)
        ok = apply(setup, pairs.keys[i], pairs.vals[i]);
    SoapySDRKwargs_clear(&pairs);
    return ok;
}
