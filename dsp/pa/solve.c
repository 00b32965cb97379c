#include "dsp/pa/solve.h"

#include "dsp/cholesky.h"

/* The sums come from single precision, so a pivot that has shrunk this far is rounding error. */
static const double LEAST_PIVOT = 1e-6;

bool aw_solve(aw_normal_equations *equations)
{
    if (!aw_cholesky(equations->lower[0], equations->size, AW_PA_MAX_TERMS, LEAST_PIVOT))
        return false;
    double complex *x = equations->right;
    aw_substitute(equations->lower[0], equations->size, AW_PA_MAX_TERMS, x);
    bool finite = true;
    for (int i = 0; i < equations->size; i++)
        finite = finite && isfinite(creal(x[i]) + cimag(x[i]));
    return finite;
}

double aw_solved_energy(const aw_normal_equations *equations, const double complex *x)
{
    double energy = 0;
    for (int i = 0; i < equations->size; i++) {
        double complex sum = 0;
        for (int k = i; k < equations->size; k++)
            sum += conj(equations->lower[k][i]) * x[k];
        energy += creal(sum * conj(sum));
    }
    return energy;
}
