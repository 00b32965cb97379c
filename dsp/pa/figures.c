#include "dsp/pa/figures.h"

const char *aw_pa_basis_name(aw_pa_basis basis)
{
    static const char *const names[] = {"none", "training", "decisions", "payload"};
    return names[basis];
}
