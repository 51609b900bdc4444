#pragma once

#include <vector>

#include "analytic/sessions/traffic.hpp"

// The thesis's closed forms for the mean content on a line with one state, in its own notation; service takes one slot.
// Its other closed forms serve only as checks, and are in tests/analytic/printed_formulas/thesis_trains.hpp.
namespace slotq::analytic::sessions {

// (8.12): sessions on a line that is accessible with probability sigma.
double mean_content_of_sessions(const std::vector<Source>& kinds, double sigma);

// Trains that start with pgf B and go on after each packet with probability gamma.
struct Trains {
  Distribution starts;
  double gamma;

  [[nodiscard]] double packet_rate() const { return starts.mean() / (1 - gamma); }  // (9.11)
};

// (9.71): trains on a line that is accessible with probability eta.
double mean_content_of_trains(const Trains& trains, double eta);

}  // namespace slotq::analytic::sessions
