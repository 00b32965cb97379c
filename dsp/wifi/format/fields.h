/* Signal fields as symbols: their coding and modulation, in both directions. */
#pragma once

#include "dsp/fec/viterbi.h"
#include "dsp/wifi/format/mapping.h"

/* Later formats announce themselves by turning a signal symbol onto the imaginary axis. */
typedef struct {
    int symbols;
    int first_symbol; /* counting L-SIG as 0 */
    bool turned[2];
} aw_field;

extern const aw_field AW_FIELD_L_SIG;
extern const aw_field AW_FIELD_HT_SIG;
extern const aw_field AW_FIELD_VHT_SIG_A;

/* Writes whole rows, one after the other. The mapping is the legacy one for signal fields. */
void aw_field_modulate(const aw_mapping *mapping, const aw_field *field, uint64_t bits,
                       aw_cf *rows);
uint64_t aw_field_demodulate(const aw_mapping *mapping, const aw_field *field,
                             const aw_equaliser *equaliser, aw_viterbi *viterbi,
                             const aw_cf *received);

/* The same for VHT-SIG-B, with the VHT mapping for signal fields. */
void aw_sig_b_modulate(const aw_mapping *mapping, int width_mhz, uint64_t bits, aw_cf *row);
uint64_t aw_sig_b_demodulate(const aw_mapping *mapping, int width_mhz,
                             const aw_equaliser *equaliser, aw_viterbi *viterbi,
                             const aw_cf *received);
