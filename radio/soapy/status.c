#include "radio/soapy/status.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>

static atomic_llong cpu_ns;
static atomic_bool estimates_gaps;
static pthread_mutex_t description_lock = PTHREAD_MUTEX_INITIALIZER;
static aw_error new_description; /* empty once it has been taken */

double aw_radio_status_cpu_s(void)
{
    return 1e-9 * (double)atomic_load(&cpu_ns);
}

void aw_radio_status_add_cpu(double cpu_s)
{
    atomic_fetch_add(&cpu_ns, llround(1e9 * cpu_s));
}

bool aw_radio_status_take_description(aw_error *description)
{
    (void)pthread_mutex_lock(&description_lock);
    *description = new_description;
    *new_description.text = '\0';
    (void)pthread_mutex_unlock(&description_lock);
    return *description->text != '\0';
}

void aw_radio_status_describe(const aw_error *description)
{
    (void)pthread_mutex_lock(&description_lock);
    new_description = *description;
    (void)pthread_mutex_unlock(&description_lock);
}

bool aw_radio_status_estimates_gaps(void)
{
    return atomic_load(&estimates_gaps);
}

void aw_radio_status_set_estimates_gaps(bool estimates)
{
    atomic_store(&estimates_gaps, estimates);
}
