/* CURVE keys, in the certificate files that CZMQ and pyzmq also read and write. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include "dsp/error.h"

enum { AW_KEY_BYTES = 32, AW_KEY_TEXT_BYTES = 41, AW_MAX_ALLOWED_KEYS = 256 };

typedef struct {
    uint8_t bytes[AW_KEY_BYTES];
} aw_key;

typedef struct {
    aw_key public_key;
    aw_key secret_key;
} aw_key_pair;

/* Who may connect to a listener. All zeros lets anyone in, unencrypted. */
typedef struct {
    bool encrypted;
    aw_key_pair own;
    size_t allowed_count;
    aw_key allowed[AW_MAX_ALLOWED_KEYS];
} aw_access;

bool aw_key_pair_make(aw_key_pair *pair, aw_error *error);

/* Writes a certificate. The caller learns of a failed write from the stream. */
void aw_key_pair_print(FILE *out, const aw_key_pair *pair, bool with_secret);

/* From a certificate with a secret key. */
bool aw_key_pair_load(aw_key_pair *pair, const char *path, aw_error *error);

/* From a file with exactly one public key. */
bool aw_key_load(aw_key *key, const char *path, aw_error *error);

/* `allowed_path` holds certificates, bare keys on lines of their own, or both. Either both paths
 * are given or neither. */
bool aw_access_load(aw_access *access, const char *key_path, const char *allowed_path,
                    aw_error *error);

bool aw_access_equal(const aw_access *a, const aw_access *b);
bool aw_access_allows(const aw_access *access, const aw_key *key);
