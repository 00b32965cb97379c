#include "dsp/pa/solve.h"

/* The sums come from single precision, so a pivot that has shrunk this far is rounding error. */
static const double LEAST_PIVOT = 1e-6;

/* Cholesky: replaces the matrix A by L, where A = L·Lᴴ. */
static bool factorise(aw_normal_equations *equations)
{
    for (int i = 0; i < equations->size; i++) {
        double complex *row = equations->lower[i];
        const double diagonal = creal(row[i]);
        for (int j = 0; j <= i; j++) {
            for (int k = 0; k < j; k++)
                row[j] -= row[k] * conj(equations->lower[j][k]);
            if (j < i)
                row[j] /= creal(equations->lower[j][j]);
        }
        if (!(creal(row[i]) > LEAST_PIVOT * fabs(diagonal)))
            return false;
        row[i] = sqrt(creal(row[i]));
    }
    return true;
}

bool aw_solve(aw_normal_equations *equations)
{
    if (!factorise(equations))
        return false;
    double complex *x = equations->right;
    for (int i = 0; i < equations->size; i++) {
        for (int k = 0; k < i; k++)
            x[i] -= equations->lower[i][k] * x[k];
        x[i] /= creal(equations->lower[i][i]);
    }
    bool finite = true;
    for (int i = equations->size - 1; i >= 0; i--) {
        for (int k = i + 1; k < equations->size; k++)
            x[i] -= conj(equations->lower[k][i]) * x[k];
        x[i] /= creal(equations->lower[i][i]);
        finite = finite && isfinite(creal(x[i]) + cimag(x[i]));
    }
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
