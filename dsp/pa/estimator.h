/* Joint estimation of the channel H and the amplifier c in R = H·(S + U·c) + noise, after
 * S. V. Zhidkov, "Joint Channel Estimation and Nonlinear Distortion Compensation in OFDM
 * Receivers". The symbols are reduced once to a few sums on each tone, so that an iteration costs
 * the same however many there are. */
#pragma once

#include "dsp/ofdm/channel.h"
#include "dsp/pa/terms.h"

typedef struct aw_pa_estimator aw_pa_estimator;

aw_pa_estimator *aw_pa_estimator_create(aw_arena *arena, const aw_kernels *kernels,
                                        aw_pa_limits limits);

/* Fits the channel and the amplifier to symbols whose content is known (Zhidkov, algorithm 1),
 * in the model's series. Needs two different symbols or more. Returns false if they cannot tell
 * the two apart, leaving c zero and the channel a plain least-squares estimate. */
bool aw_pa_estimate(aw_pa_estimator *estimator, const aw_symbols *received, const aw_symbols *sent,
                    aw_channel *channel, aw_pa_model *model);

/* ---- Its steps, for receivers that put them together differently */

/* Takes what was sent. For soft decisions, `doubt` holds their summed variance on each tone. */
void aw_pa_take_sent(aw_pa_estimator *estimator, const aw_pa_series *series, const aw_symbols *sent,
                     const float *doubt);

/* Takes what was received for those symbols. It may be taken again after realigning them. */
void aw_pa_take_received(aw_pa_estimator *estimator, const aw_symbols *received);

/* Pulls a term's coefficient towards zero with this weight, which is the noise power over the
 * coefficient's expected power; INFINITY holds it there. Taking new symbols sets all free. */
void aw_pa_restrain(aw_pa_estimator *estimator, int term, float weight);

/* Step 2: the best channel for a given amplifier. */
void aw_pa_fit_channel(const aw_pa_estimator *estimator, const aw_pa_model *model,
                       aw_channel *channel);

/* Step 3: the best amplifier for a given channel. Returns false, leaving c, if there is none. */
bool aw_pa_fit_amplifier(const aw_pa_estimator *estimator, const aw_channel *channel,
                         aw_pa_model *model);

/* Step 4: both in turn, from the model's c, until an iteration moves the prediction by less than
 * `tolerance` of its energy. AW_PA_EXACT leaves an error below any receiver's noise. */
#define AW_PA_EXACT 1e-8
bool aw_pa_fit(const aw_pa_estimator *estimator, double tolerance, aw_channel *channel,
               aw_pa_model *model);

/* ---- What a fit implies */

const aw_pa_terms *aw_pa_terms_of(const aw_pa_estimator *estimator);

/* H·(S + U·c) for `count` symbols from `first` on. */
void aw_pa_predict(const aw_pa_estimator *estimator, const aw_channel *channel,
                   const aw_pa_model *model, int first, int count, aw_cf *rows);

/* Σ |H·(weights · columns)|² over all symbols, with a weight for S and then one for each term. */
float aw_pa_energy(const aw_pa_estimator *estimator, const aw_channel *channel,
                   const aw_cf *weights);

/* The part of a term that looks like the signal, tone by tone, so that a channel could mimic it.
 * Returns the received energy of the rest: the information that the symbols hold on the term. */
float aw_pa_information(const aw_pa_estimator *estimator, const aw_channel *channel, int term,
                        aw_cf *likeness);
