#pragma once

#include "analytic/continuous/complex_inverse.hpp"
#include "analytic/continuous/linear.hpp"
#include "model/continuous.hpp"

namespace slotq::analytic::continuous {

// A customer who does not wait has its service time as its delay. That puts the jumps and the sharp edges of the
// service laws into the tail of the delay, where a Fourier series would converge slowly. So this part of the tail is
// taken in the time domain, for all laws but the general phase-type one, which is smooth.
bool has_closed_tail(const TimeLaw& law);

// That part at a time. `shares` has the probabilities of such a customer by its server state.
double unqueued_tail(const SemiMarkovService& service, const Row& shares, double time);

// The transform of P(S > t) for each server state.
ComplexColumn survival_transforms(const SemiMarkovService& service, Complex s, WorkMeter& meter);

}  // namespace slotq::analytic::continuous
