/* Algorithm 1's misfit and channel error against SNR and iteration. */
#include <stdio.h>
#include <stdlib.h>

#include "dsp/sim/convergence.h"
#include "tools/command/sim/experiment.h"
#include "tools/command/sim/statistics.h"

enum { STEPS = AW_CONVERGENCE_ITERATIONS + 1 };

typedef struct {
    aw_learning_curve batch[AW_BATCH];
    aw_tally misfit[STEPS];
    aw_tally channel_error[STEPS];
} point;

typedef struct {
    const aw_plan *plan;
    aw_convergence *runners[AW_MAX_THREADS];
    point points[AW_MAX_POINTS];
} experiment;

static void draw(void *context, int thread, int index)
{
    experiment *self = context;
    for (int p = 0; p < self->plan->points; p++)
        self->points[p].batch[index % AW_BATCH] = aw_convergence_run(
            self->runners[thread], self->plan->seed, index, self->plan->snr_db[p]);
}

static bool collect(void *context, int count)
{
    experiment *self = context;
    for (point *sums = self->points; sums < self->points + self->plan->points; sums++) {
        for (int i = 0; i < count; i++) {
            for (int step = 0; step < STEPS; step++) {
                aw_tally_add(&sums->misfit[step], sums->batch[i].misfit[step]);
                aw_tally_add(&sums->channel_error[step], sums->batch[i].channel_error[step]);
            }
        }
    }
    return true;
}

static void print_table(const experiment *self)
{
    printf("snr_db,iteration,misfit,misfit_low,misfit_high,mse,mse_low,mse_high,mse_gain_db\n");
    for (int p = 0; p < self->plan->points; p++) {
        const point *sums = &self->points[p];
        for (int step = 0; step < STEPS; step++) {
            printf("%g,%d", self->plan->snr_db[p], step);
            aw_print_interval(aw_tally_interval(&sums->misfit[step]));
            aw_print_interval(aw_tally_interval(&sums->channel_error[step]));
            aw_print_field(aw_to_db(sums->channel_error[0].sum / sums->channel_error[step].sum));
            printf("\n");
        }
    }
}

bool aw_run_estimator_experiment(const aw_plan *plan, aw_error *error)
{
    experiment *self = calloc(1, sizeof *self);
    if (!self)
        return aw_fail(error, "out of memory");
    self->plan = plan;
    bool ok = true;
    for (int i = 0; i < plan->threads && ok; i++) {
        self->runners[i] = aw_convergence_create(&plan->trial.conditions.amplifier,
                                                 plan->trial.receiver.paper_order);
        ok = self->runners[i] || aw_fail(error, "out of memory");
    }
    ok = ok && aw_run_batches(plan, &(aw_batch_job){draw, collect, self}, error);
    if (ok)
        print_table(self);
    for (int i = 0; i < plan->threads; i++)
        aw_convergence_destroy(self->runners[i]);
    free(self);
    return ok;
}
