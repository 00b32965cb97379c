#include "tools/command/chain_options.h"

#include <stdio.h>
#include <string.h>

#include "radio/text.h"

#define FIELD(type, member) .kind = AW_OPTION_##type, .offset = offsetof(aw_chain_options, member)
#define RANGE(low, high) .minimum = (low), .maximum = (high)

static const aw_option table[] = {
    {"chains", "N", "how many amplifiers send each frame (default: as the lists say, or 1)",
     FIELD(INTEGER, count), RANGE(1, AW_MAX_CHAINS)},
    {"chain-gains", "DB,...", "each chain's power, against an equal share", FIELD(TEXT, gains)},
    {"chain-drives", "DB,...", "the back-off that each has lost, at the same power",
     FIELD(TEXT, drives)},
    {"chain-shifts", "NANOSECONDS,...", "their legacy cyclic shifts (default: the standard's)",
     FIELD(TEXT, shifts)},
    {"window", "NANOSECONDS", "the overlap of neighbouring symbols (default: 100)",
     FIELD(NUMBER, window_ns), RANGE(0, 200)},
    {"droop", "DB", "gain lost evenly over each frame", FIELD(NUMBER, droop_db), RANGE(-20, 20)},
    {"gain-step", "DB", "gain won at once in each frame's middle", FIELD(NUMBER, gain_step_db),
     RANGE(-20, 20)},
};

aw_chain_options aw_chain_options_default(void)
{
    return (aw_chain_options){.window_ns = NAN};
}

aw_option_group aw_chain_group(aw_chain_options *options)
{
    return AW_OPTION_GROUP("Chains", table, options);
}

typedef struct {
    const char *name;
    const char *text;
    double least, most;
    size_t offset; /* within aw_chain_conditions */
} list;

/* The first list sets the count of chains, if nothing has. */
static bool parse_list(const list *given, aw_conditions *conditions, aw_error *error)
{
    int count = 0;
    for (const char *item = given->text; item; count++) {
        char text[64];
        const size_t length = strcspn(item, ",");
        (void)snprintf(text, sizeof text, "%.*s", (int)length, item);
        double value = 0;
        if (count == AW_MAX_CHAINS || length >= sizeof text || !aw_text_number(text, &value) ||
            value < given->least || value > given->most)
            return aw_fail(
                error,
                "--%s cannot be '%.80s'; give up to %d numbers from %g to %g, with commas between",
                given->name, given->text, AW_MAX_CHAINS, given->least, given->most);
        memcpy((char *)&conditions->chains[count] + given->offset, &value, sizeof value);
        item = item[length] ? item + length + 1 : NULL;
    }
    if (conditions->chain_count == 0)
        conditions->chain_count = count;
    return count == conditions->chain_count ||
           aw_fail(error, "--%s has %d values for %d chains; give one for each", given->name, count,
                   conditions->chain_count);
}

bool aw_chain_resolve(const aw_chain_options *options, aw_conditions *conditions, aw_error *error)
{
    if (options->drives && conditions->amplifier.kind == AW_AMPLIFIER_IDEAL)
        return aw_fail(error, "an ideal amplifier takes no --chain-drives; add --backoff or --c3");
    conditions->chain_count = options->count;
    conditions->own_shifts = options->shifts != NULL;
    conditions->own_window = !isnan(options->window_ns);
    conditions->window_ns = options->window_ns;
    conditions->droop_db = options->droop_db;
    conditions->gain_step_db = options->gain_step_db;
    const list lists[] = {
        {"chain-gains", options->gains, -200, 40, offsetof(aw_chain_conditions, gain_db)},
        {"chain-drives", options->drives, -60, 60, offsetof(aw_chain_conditions, drive_db)},
        {"chain-shifts", options->shifts, -800, 0, offsetof(aw_chain_conditions, shift_ns)},
    };
    for (size_t i = 0; i < AW_COUNT(lists); i++)
        if (lists[i].text && !parse_list(&lists[i], conditions, error))
            return false;
    return true;
}
