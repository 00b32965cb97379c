/* The normal equations of a least-squares fit with a handful of unknowns. */
#pragma once

#include "dsp/pa/series.h"

typedef struct {
    int size;
    double complex lower[AW_PA_MAX_TERMS][AW_PA_MAX_TERMS]; /* of a Hermitian matrix */
    double complex right[AW_PA_MAX_TERMS];
} aw_normal_equations;

/* Leaves the solution in `right`. Returns false if the matrix is as good as singular. */
bool aw_solve(aw_normal_equations *equations);

/* xᴴ·A·x, for the matrix A of equations that have been solved. */
double aw_solved_energy(const aw_normal_equations *equations, const double complex *x);
