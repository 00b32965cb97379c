#include "daemon/history/schema.h"

#include "daemon/history/checkpoint.h"
#include "dsp/count.h"

/* These describe members of whichever struct ROW names. */
// NOLINTBEGIN(bugprone-macro-parentheses): a member's name cannot stand in parentheses
#define COLUMN(name, kind, member)                                                                 \
    {                                                                                              \
        name, AW_COLUMN_##kind, offsetof(ROW, member), sizeof(((ROW *)NULL)->member)               \
    }
#define PAIR(name, member)                                                                         \
    {name "_real", AW_COLUMN_REAL, offsetof(ROW, member), sizeof(double)},                         \
    {                                                                                              \
        name "_imaginary", AW_COLUMN_REAL, offsetof(ROW, member) + sizeof(double), sizeof(double)  \
    }
#define EMISSION(member)                                                                           \
    COLUMN("frequency_hz", INT64, member.frequency_hz),                                            \
        COLUMN("offset_hz", INT64, member.offset_hz), COLUMN("width_mhz", INT, member.width_mhz),  \
        COLUMN("format", INT, member.format), COLUMN("mcs", INT, member.mcs)
#define CUBIC_ESTIMATE(prefix, member)                                                             \
    COLUMN(prefix "frames", REAL, member.frames), COLUMN(prefix "weight", REAL, member.weight),    \
        PAIR(prefix "k3", member.k3), COLUMN(prefix "beyond_cubic", REAL, member.beyond_cubic),    \
        COLUMN(prefix "power", REAL, member.power)
#define ESTIMATE(prefix, member)                                                                   \
    CUBIC_ESTIMATE(prefix, member), PAIR(prefix "c3", member.c3), PAIR(prefix "c5", member.c5)
#define CONDITION(prefix, member)                                                                  \
    COLUMN(prefix "frames", REAL, member.frames),                                                  \
        COLUMN(prefix "distortion_db", REAL, member.distortion_db), PAIR(prefix "k3", member.k3),  \
        COLUMN(prefix "k3_se", REAL, member.k3_se),                                                \
        COLUMN(prefix "power_dbfs", REAL, member.power_dbfs)
#define LEVEL(prefix, member)                                                                      \
    COLUMN(prefix "frames", REAL, member.frames),                                                  \
        COLUMN(prefix "reference", REAL, member.reference),                                        \
        COLUMN(prefix "recent", REAL, member.recent), COLUMN(prefix "lost", BOOL, member.lost)
// NOLINTEND(bugprone-macro-parentheses)
#define TABLE(name, key, columns)                                                                  \
    {                                                                                              \
        name, key, columns, AW_COUNT(columns), sizeof(ROW)                                         \
    }
#define EMISSION_KEY "frequency_hz, offset_hz, width_mhz, format, mcs"

#define ROW aw_general_row
static const aw_column general[] = {
    COLUMN("last_alert_id", INT64, last_alert_id),
    COLUMN("alert_rise_db", REAL, rise_db),
};
const aw_table aw_general_table = TABLE("general", "last_alert_id", general);
#undef ROW

#define ROW aw_transmitter_row
static const aw_column transmitters[] = {
    COLUMN("address", ADDRESS, profile.address),
    COLUMN("name", TEXT, name),
    COLUMN("ssid", TEXT, profile.ssid),
    COLUMN("watched", BOOL, watched),
    COLUMN("ignored", BOOL, ignored),
    COLUMN("simulated", BOOL, profile.simulated),
    COLUMN("established", BOOL, profile.established),
    COLUMN("frames", INT64, profile.frames),
    COLUMN("clipped_frames", INT64, profile.clipped_frames),
    COLUMN("first_heard_ns", INT64, profile.first_heard_ns),
    COLUMN("last_heard_ns", INT64, profile.last_heard_ns),
    COLUMN("snr_db", REAL, profile.snr_db),
    COLUMN("cfo_hz", REAL, profile.cfo_hz),
    COLUMN("peak_amplitude", REAL, profile.peak_amplitude),
    COLUMN("access_point", BOOL, profile.access_point),
    COLUMN("radio", ADDRESS, profile.radio),
    COLUMN("droop_db", REAL, profile.droop_db),
};
const aw_table aw_transmitters_table = TABLE("transmitters", "address", transmitters);
#undef ROW

#define ROW aw_baseline_row
static const aw_column baselines[] = {
    COLUMN("address", ADDRESS, address),
    EMISSION(baseline.emission),
    COLUMN("frames", INT64, baseline.frames),
    COLUMN("last_heard_ns", INT64, baseline.last_heard_ns),
    COLUMN("heard_at_frame", INT64, baseline.heard_at_frame),
    ESTIMATE("reference_", baseline.reference),
    ESTIMATE("recent_", baseline.recent),
    COLUMN("proven_power", REAL, baseline.proven_power),
    COLUMN("normal_ns", INT64, baseline.normal_ns),
    COLUMN("evm_db", REAL, baseline.evm_db),
    COLUMN("evm_compensated_db", REAL, baseline.evm_compensated_db),
    COLUMN("rise", INT, baseline.rise),
    COLUMN("beyond_limit", BOOL, baseline.beyond_limit),
    COLUMN("follows_level", BOOL, baseline.follows_level),
    COLUMN("level_votes", INT, baseline.level_votes),
    COLUMN("beyond_evm_limit", BOOL, baseline.beyond_evm_limit),
};
const aw_table aw_baselines_table = TABLE("baselines", "address, " EMISSION_KEY, baselines);
#undef ROW

#define ROW aw_beacons_row
static const aw_column beacons[] = {
    COLUMN("address", ADDRESS, address),
    EMISSION(emission),
    COLUMN("frames", INT64, frames),
    LEVEL("power_", power),
    LEVEL("snr_", snr),
    COLUMN("odd_share", REAL, odd_share),
};
const aw_table aw_beacons_table = TABLE("beacons", "address", beacons);
#undef ROW

#define ROW aw_chain_row
static const aw_column chains[] = {
    COLUMN("address", ADDRESS, address),
    COLUMN("shift_ns", INT, shift_ns),
    COLUMN("frames", INT64, chain.baseline.frames),
    CUBIC_ESTIMATE("reference_", chain.baseline.reference),
    CUBIC_ESTIMATE("recent_", chain.baseline.recent),
    COLUMN("rise", INT, chain.baseline.rise),
    LEVEL("share_", chain.share),
};
const aw_table aw_chains_table = TABLE("chains", "address, shift_ns", chains);
#undef ROW

#define ROW aw_alert
static const aw_column alerts[] = {
    COLUMN("raised_ns", INT64, raised_ns),
    COLUMN("id", INT64, id),
    COLUMN("cause", INT, cause),
    COLUMN("sign", INT, sign),
    COLUMN("ending", INT, ending),
    COLUMN("address", ADDRESS, transmitter),
    EMISSION(emission),
    COLUMN("since_ns", INT64, since_ns),
    COLUMN("cleared_ns", INT64, cleared_ns),
    CONDITION("before_", before),
    CONDITION("after_", after),
    COLUMN("radio", ADDRESS, radio),
    COLUMN("shift_ns", INT, shift_ns),
    COLUMN("evm_db", REAL, evm_db),
};
const aw_table aw_alerts_table = TABLE("alerts", "raised_ns, id", alerts);
#undef ROW

/* Time comes before the address in the key, so that a save touches few pages of the disk. */
#define ROW aw_point
static const aw_column history[] = {
    COLUMN("span_s", INT, span_s),       COLUMN("time_s", INT64, time_s),
    COLUMN("address", ADDRESS, address), EMISSION(emission),
    CUBIC_ESTIMATE("", estimate),
};
const aw_table aw_history_table =
    TABLE("history", "span_s, time_s, address, " EMISSION_KEY, history);

static const aw_column chain_history[] = {
    COLUMN("span_s", INT, span_s),       COLUMN("time_s", INT64, time_s),
    COLUMN("address", ADDRESS, address), COLUMN("shift_ns", INT, shift_ns),
    CUBIC_ESTIMATE("", estimate),
};
const aw_table aw_chain_history_table =
    TABLE("chain_history", "span_s, time_s, address, shift_ns", chain_history);
#undef ROW

#define ROW aw_address
static const aw_column resets[] = {COLUMN("address", ADDRESS, bytes)};
const aw_table aw_resets_table = TABLE("resets", "address", resets);
#undef ROW

int aw_schema_complete(sqlite3 *database)
{
    const aw_table *const tables[] = {
        &aw_general_table, &aw_transmitters_table,  &aw_baselines_table,
        &aw_beacons_table, &aw_chains_table,        &aw_alerts_table,
        &aw_history_table, &aw_chain_history_table, &aw_resets_table};
    int result = SQLITE_OK;
    for (size_t i = 0; i < AW_COUNT(tables) && result == SQLITE_OK; i++)
        result = aw_table_complete(database, tables[i]);
    return result;
}

int aw_schema_create(sqlite3 *database)
{
    int result = aw_sql(database, NULL, "PRAGMA application_id = %d", AW_APPLICATION_ID);
    if (result == SQLITE_OK)
        result = aw_sql(database, NULL, "PRAGMA user_version = %d", AW_SCHEMA_VERSION);
    return result == SQLITE_OK ? aw_schema_complete(database) : result;
}
