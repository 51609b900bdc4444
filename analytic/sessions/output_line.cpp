#include "analytic/sessions/output_line.hpp"

namespace slotq::analytic::sessions {
namespace {

Column recurrent_access(const Line& line) {
  std::vector<double> access;
  const auto classes = closed_classes(line.transitions);
  for (const std::size_t state : classes.front()) access.push_back(line.access[state]);
  return Column::Map(access.data(), std::ssize(access));
}

Mat recurrent_transitions(const Line& line) {
  const std::vector<std::size_t> states = closed_classes(line.transitions).front();
  Mat p(states.size(), states.size());
  for (Index i = 0; i < p.rows(); ++i)
    for (Index j = 0; j < p.rows(); ++j) p(i, j) = line.transitions[states[i]][states[j]];
  return p;
}

}  // namespace

OutputLine::OutputLine(const Line& line)
    : access(recurrent_access(line)),
      p(recurrent_transitions(line)),
      p0((1 - access.array()).matrix().asDiagonal() * p),
      p1(access.asDiagonal() * p),
      wait(visits(p0, access)),
      s(wait * p1),
      poisson(p),
      pi(poisson.stationary()),
      mu(pi.dot(access)),
      lead(poisson.right(access)) {}

}  // namespace slotq::analytic::sessions
