/* Error rates and amplifier figures against SNR. */
#include <stdio.h>
#include <stdlib.h>

#include "daemon/util/log.h"
#include "tools/command/sim/experiment.h"
#include "tools/command/sim/statistics.h"

static const double TARGET_ERROR_RATE = 0.1;

typedef struct {
    bool delivered;
    bool found;
    double bit_error_rate;
    aw_pa_figures pa;
} result;

typedef struct {
    result batch[AW_BATCH];
    bool finished;
    int errors;
    int missed;
    aw_tally bit_error_rate; /* of each packet, since its errors come together */
    aw_tally k3_real;
    aw_tally k3_imaginary;
    aw_tally k3_variance;
} point;

typedef struct {
    const aw_plan *plan;
    aw_trial *trials[AW_MAX_THREADS];
    point points[AW_MAX_POINTS];
} experiment;

static void draw(void *context, int thread, int index)
{
    experiment *self = context;
    aw_trial_draw(self->trials[thread], self->plan->seed, index);
    for (int p = 0; p < self->plan->points; p++) {
        if (self->points[p].finished)
            continue;
        const aw_outcome outcome = aw_trial_receive(self->trials[thread], self->plan->snr_db[p]);
        self->points[p].batch[index % AW_BATCH] = (result){
            .delivered = outcome.delivered,
            .found = outcome.packet,
            .bit_error_rate = (double)outcome.bit_errors / (double)outcome.bits,
            .pa = outcome.packet ? outcome.packet->pa : (aw_pa_figures){0},
        };
    }
}

static void add(point *sums, const result *one)
{
    sums->errors += !one->delivered;
    sums->missed += !one->found;
    aw_tally_add(&sums->bit_error_rate, one->bit_error_rate);
    if (one->pa.basis == AW_BASIS_PAYLOAD) {
        aw_tally_add(&sums->k3_real, crealf(one->pa.k3));
        aw_tally_add(&sums->k3_imaginary, cimagf(one->pa.k3));
        aw_tally_add(&sums->k3_variance, one->pa.k3_se * one->pa.k3_se);
    }
}

static bool collect(void *context, int count)
{
    experiment *self = context;
    const int enough = self->plan->enough_errors;
    bool wanted = false;
    for (point *sums = self->points; sums < self->points + self->plan->points; sums++) {
        for (int i = 0; i < count && !sums->finished; i++)
            add(sums, &sums->batch[i]);
        sums->finished = enough > 0 && sums->errors >= enough;
        wanted = wanted || !sums->finished;
    }
    return wanted;
}

static aw_interval packet_error_rate(const point *sums)
{
    return aw_proportion(sums->errors, sums->bit_error_rate.count);
}

static void print_table(const experiment *self)
{
    const aw_trial_config *trial = &self->plan->trial;
    const aw_cf truth = aw_conditions_truth(&trial->conditions, &trial->traffic.mode).k3;
    printf("snr_db,packets,packet_errors,missed,per,per_low,per_high,ber,ber_low,ber_high,"
           "k3_real,k3_imag,k3_scatter,k3_se,true_k3_real,true_k3_imag\n");
    for (int p = 0; p < self->plan->points; p++) {
        const point *sums = &self->points[p];
        const aw_interval packets = packet_error_rate(sums);
        aw_interval bits = aw_tally_interval(&sums->bit_error_rate);
        /* With no errors to go by, all that is known is that a lost packet loses half its bits. */
        bits.high = sums->bit_error_rate.sum > 0 ? bits.high : packets.high / 2;
        printf("%g,%.0f,%d,%d", self->plan->snr_db[p], sums->bit_error_rate.count, sums->errors,
               sums->missed);
        aw_print_interval(packets);
        aw_print_interval(bits);
        aw_print_field(aw_tally_mean(&sums->k3_real));
        aw_print_field(aw_tally_mean(&sums->k3_imaginary));
        aw_print_field(
            sqrt((aw_tally_variance(&sums->k3_real) + aw_tally_variance(&sums->k3_imaginary)) / 2));
        aw_print_field(sqrt(aw_tally_mean(&sums->k3_variance)));
        aw_print_field(crealf(truth));
        aw_print_field(cimagf(truth));
        printf("\n");
    }
}

/* Error rates fall about exponentially, so interpolate their logarithm. */
static void report_crossing(const experiment *self)
{
    const double *snr_db = self->plan->snr_db;
    for (int p = 1; p < self->plan->points; p++) {
        const double above = packet_error_rate(&self->points[p - 1]).value;
        const aw_interval below = packet_error_rate(&self->points[p]);
        if (above > TARGET_ERROR_RATE && below.value <= TARGET_ERROR_RATE) {
            const double floor =
                below.value > 0 ? below.value : fmin(below.high, TARGET_ERROR_RATE);
            const double part = log(above / TARGET_ERROR_RATE) / log(above / floor);
            aw_log(AW_LOG_INFO, "10%% of packets are lost at %.2f dB",
                   snr_db[p - 1] + part * (snr_db[p] - snr_db[p - 1]));
            return;
        }
    }
    aw_log(AW_LOG_INFO, "packet errors do not fall through 10%% in this range");
}

bool aw_run_link_experiment(const aw_plan *plan, aw_error *error)
{
    experiment *self = calloc(1, sizeof *self);
    if (!self)
        return aw_fail(error, "out of memory");
    self->plan = plan;
    bool ok = true;
    for (int i = 0; i < plan->threads && ok; i++) {
        self->trials[i] = aw_trial_create(&plan->trial);
        ok = self->trials[i] || aw_fail(error, "out of memory; try fewer --workers");
    }
    ok = ok && aw_run_batches(plan, &(aw_batch_job){draw, collect, self}, error);
    if (ok) {
        print_table(self);
        report_crossing(self);
    }
    for (int i = 0; i < plan->threads; i++)
        aw_trial_destroy(self->trials[i]);
    free(self);
    return ok;
}
