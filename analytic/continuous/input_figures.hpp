#pragma once

#include "analytic/continuous/results.hpp"
#include "model/model.hpp"

namespace slotq::analytic::continuous {

// What holds for every service law: the MAP's descriptors, the gate's figures and, without a capacity, the
// throughput and the probability that a single server is idle.
void add_input_figures(const Model& model, Results& results);

// The figures of a finite buffer, from the shares of the offered customers that it loses and admits.
void add_losses(const ContinuousQueue& queue, double lost, double admitted, const std::string& method,
                Results& results);

}  // namespace slotq::analytic::continuous
