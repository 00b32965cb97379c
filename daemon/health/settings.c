#include "daemon/health/settings.h"

#include "daemon/health/roster.h"
#include "daemon/web/listener.h"

#define FIELD(type, member) .kind = AW_OPTION_##type, .offset = offsetof(aw_health_settings, member)

static const aw_option tracking_options[] = {
    {"names", "ADDRESS=NAME,...", "what to call transmitters", FIELD(TEXT, names)},
    {"watch", "ADDRESS,...", "transmitters that always keep their place", FIELD(TEXT, watch)},
    {"ignore", "PREFIX,...", "addresses not to track; all, for all but the watched",
     FIELD(TEXT, ignore)},
    {"alert-rise", "DB", "the least rise in distortion to alert on (default: 1.5)",
     FIELD(NUMBER, rise_db), .minimum = 0.5, .maximum = 40},
    {"max-transmitters", "N", "how many can be established (default: 500)",
     FIELD(INTEGER, max_transmitters), .minimum = 1, .maximum = 10000},
};

static const aw_option service_options[] = {
    {"health-interval", "SECONDS", "time between a transmitter's health records (default: 5)",
     FIELD(NUMBER, interval_s), .minimum = 0.001, .maximum = 86400},
    {"history-size", "MB", "the most history to keep in --state-dir (default: 100)",
     FIELD(INTEGER, history_mb), .minimum = 1, .maximum = 100000},
    {"http", "ADDRESS", "HOST:PORT or none (default: " AW_DEFAULT_HTTP ")", FIELD(TEXT, http)},
    {"http-hosts", "NAME,...", "more host names that browsers may use", FIELD(TEXT, http_hosts)},
};

aw_health_settings aw_health_settings_default(void)
{
    return (aw_health_settings){
        .rise_db = 1.5, .max_transmitters = 500, .interval_s = 5, .history_mb = 100};
}

aw_option_group aw_health_tracking_options(aw_health_settings *settings)
{
    return AW_OPTION_GROUP("Health", tracking_options, settings);
}

aw_option_group aw_health_service_options(aw_health_settings *settings)
{
    return AW_OPTION_GROUP("History and dashboard", service_options, settings);
}

bool aw_health_settings_check(const aw_health_settings *settings, aw_error *error)
{
    aw_roster roster;
    if (!aw_roster_read(&roster, settings, error))
        return false;
    aw_roster_free(&roster);
    return aw_listener_check(settings->http, error);
}
