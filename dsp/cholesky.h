/* Small Hermitian systems. Row i of a matrix starts at matrix[i · stride], and only its lower half
 * is used. */
#pragma once

#include <complex.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>

/* Replaces A by L, where A = L·Lᴴ. Returns false if A is as good as singular, which is when a pivot
 * shrinks below `least_pivot` of what it was. */
static inline bool aw_cholesky(double complex *matrix, int size, ptrdiff_t stride,
                               double least_pivot)
{
    for (int i = 0; i < size; i++) {
        double complex *row = matrix + i * stride;
        const double diagonal = creal(row[i]);
        for (int j = 0; j <= i; j++) {
            const double complex *above = matrix + j * stride;
            for (int k = 0; k < j; k++)
                row[j] -= row[k] * conj(above[k]);
            if (j < i)
                row[j] /= creal(above[j]);
        }
        if (!(creal(row[i]) > least_pivot * fabs(diagonal)))
            return false;
        row[i] = sqrt(creal(row[i]));
    }
    return true;
}

/* Replaces x by L⁻¹·x. */
static inline void aw_substitute_forward(const double complex *lower, int size, ptrdiff_t stride,
                                         double complex *x)
{
    for (int i = 0; i < size; i++) {
        const double complex *row = lower + i * stride;
        for (int k = 0; k < i; k++)
            x[i] -= row[k] * x[k];
        x[i] /= creal(row[i]);
    }
}

/* Replaces x by A⁻¹·x. */
static inline void aw_substitute(const double complex *lower, int size, ptrdiff_t stride,
                                 double complex *x)
{
    aw_substitute_forward(lower, size, stride, x);
    for (int i = size - 1; i >= 0; i--) {
        for (int k = i + 1; k < size; k++)
            x[i] -= conj(lower[k * stride + i]) * x[k];
        x[i] /= creal(lower[i * stride + i]);
    }
}
