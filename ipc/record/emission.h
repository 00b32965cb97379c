/* A way of sending that has a baseline of its own, since a device may drive its amplifier
 * differently for each. */
#pragma once

#include "dsp/wifi/format/mode.h"
#include "ipc/record/record.h"

typedef struct {
    int64_t frequency_hz; /* zero if unknown */
    int64_t offset_hz;    /* stands in for an unknown frequency, and is otherwise zero */
    int width_mhz;        /* zero if this is no way of sending at all */
    aw_format format;
    int mcs;
} aw_emission;

/* Such as "64-QAM". */
const char *aw_emission_modulation(const aw_emission *emission);

/* The most error that the standard allows the transmitter, in dB. */
double aw_emission_evm_limit_db(const aw_emission *emission);

bool aw_emission_equals(const aw_emission *a, const aw_emission *b);
bool aw_emission_same_place(const aw_emission *a, const aw_emission *b); /* in frequency */
bool aw_emission_is_valid(const aw_emission *emission);

/* Writes members into an object that is open. */
void aw_emission_write(aw_json *json, const aw_emission *emission);
