#pragma once

#include "model/distribution.hpp"
#include "model/formula/number.hpp"
#include "model/time_law.hpp"

// The transforms of the input laws, for complex numbers and series. Past the radius of convergence they are the
// analytic continuations, as a paper's closed forms are; that of a zeta law is undefined there.
namespace slotq::formula {

// E[z^X].
Number pgf_at(const Distribution& law, const Number& z);

// The Laplace-Stieltjes transform E[exp(-s X)]. Throws InputError for a lognormal law, which has no closed form.
Number lst_at(const TimeLaw& law, const Number& s);

}  // namespace slotq::formula
