#pragma once

#include <variant>
#include <vector>

#include "model/markov_chain.hpp"

// The laws of a real-valued service time.
namespace slotq {

struct FixedTime {
  double value;
};

struct UniformTime {
  double min;
  double max;  // above min
};

struct GammaTime {  // exponential and Erlang laws are those with a whole shape
  double shape;
  double rate;
};

struct LognormalTime {
  double mu;
  double sigma;  // above 0
};

// The time until a Markov chain, started by beta and moved by the subgenerator S, is absorbed.
struct PhaseTypeTime {
  std::vector<double> beta;
  Matrix s;
  std::vector<double> exit;  // S0 = -S e
};

using TimeLaw = std::variant<FixedTime, UniformTime, GammaTime, LognormalTime, PhaseTypeTime>;

// E[X^order], for an order of 1 or more.
double moment(const TimeLaw& law, int order);

}  // namespace slotq
