#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace slotq {

using Matrix = std::vector<std::vector<double>>;  // rows

// Both functions read only the entries off the diagonal, so they take a transition matrix or a generator.

// The closed communicating classes, each as its states in increasing order.
std::vector<std::vector<std::size_t>> closed_classes(const Matrix& chain);

// The stationary vector of a chain with one closed class; transient states get 0. Every entry has full
// relative accuracy, also when the chain is nearly decomposable.
std::vector<double> stationary_vector(const Matrix& chain);

// The period of the one closed class of a transition matrix. This reads the diagonal too.
std::int64_t period_of(const Matrix& transitions);

}  // namespace slotq
