#include "daemon/health/precedence.h"

static const double PASSING_S = 180; /* whoever stays for less is a passer-by */
static const double WEEK_S = 7 * 86400;

/* Why a transmitter would give way, from the best reason to none. */
typedef enum {
    IGNORED,
    GONE,
    LESSER_CLIENT,
    GONE_ACCESS_POINT,
    LESSER_ACCESS_POINT,
    GONE_UNDER_ALERT,
    STAYS,
} reason;

static double seconds_between(int64_t earlier_ns, int64_t later_ns)
{
    return 1e-9 * ((double)later_ns - (double)earlier_ns);
}

static double stay_s(const aw_transmitter *transmitter)
{
    return seconds_between(transmitter->profile.first_heard_ns, transmitter->profile.last_heard_ns);
}

bool aw_has_left(const aw_transmitter *transmitter, int64_t now_ns)
{
    const double patience_s = fmin(fmax(stay_s(transmitter) / 4, PASSING_S), WEEK_S);
    return seconds_between(transmitter->profile.last_heard_ns, now_ns) > patience_s;
}

/* Access points come before clients, and among each those that have stayed before passers-by. */
static int precedence_of(const aw_transmitter *transmitter)
{
    return 2 * transmitter->profile.access_point + (stay_s(transmitter) >= PASSING_S);
}

static reason reason_to_give_way(const aw_transmitter *holder, const aw_transmitter *newcomer,
                                 int64_t now_ns)
{
    if (holder->watched || holder->ignored)
        return holder->watched ? STAYS : IGNORED;
    const bool is_client = !holder->profile.access_point;
    const bool has_left = aw_has_left(holder, now_ns);
    const bool is_lesser = precedence_of(holder) < precedence_of(newcomer);
    if (aw_transmitter_has_alert(holder, true))
        return is_client && has_left && is_lesser ? GONE_UNDER_ALERT : STAYS;
    if (is_client ? has_left : seconds_between(holder->profile.last_heard_ns, now_ns) > WEEK_S)
        return GONE;
    if (is_client)
        return is_lesser ? LESSER_CLIENT : STAYS;
    if (has_left && newcomer->profile.access_point)
        return GONE_ACCESS_POINT;
    return is_lesser ? LESSER_ACCESS_POINT : STAYS;
}

/* With equal reasons, the one of least precedence, and then the longest silent. */
aw_transmitter *aw_find_place(const aw_registry *registry, const aw_transmitter *newcomer,
                              int64_t now_ns)
{
    aw_transmitter *best = NULL;
    reason best_reason = STAYS;
    for (aw_transmitter *holder = TAILQ_FIRST(&registry->established); holder;
         holder = TAILQ_NEXT(holder, in_rank)) {
        const reason why = reason_to_give_way(holder, newcomer, now_ns);
        if (why < best_reason ||
            (best && why == best_reason && precedence_of(holder) < precedence_of(best))) {
            best = holder;
            best_reason = why;
        }
    }
    return best;
}
