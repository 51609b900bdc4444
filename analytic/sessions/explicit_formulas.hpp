#pragma once

#include <vector>

#include "analytic/sessions/traffic.hpp"

// The thesis's closed forms for a line with one or two states, in its own notation; service takes one slot. They share
// no step with the general method, and the tests hold the two against each other.
namespace slotq::analytic::sessions {

// (8.12): sessions on a line that is accessible with probability sigma.
double mean_content_of_sessions(const std::vector<Source>& kinds, double sigma);

// Trains that start with pgf B and go on after each packet with probability gamma.
struct Trains {
  Distribution starts;
  double gamma;
};

// J = 1, with access eta: (9.71), U(z) from (9.69), and (9.74). The pgfs are for 1/2 <= z <= 1.
double mean_content_of_trains(const Trains& trains, double eta);
double content_pgf_of_trains(const Trains& trains, double eta, double z);
double delay_pgf_of_trains(const Trains& trains, double eta, double z);

// J = 2: state j stays with probability sigma_j and is accessible with probability eta_j.
struct TwoStateLine {
  double sigma1;
  double sigma2;
  double eta1;
  double eta2;
};

// (9.82) to (9.94), which are (74) to (77) of Feyaerts et al. Blocking states and phi = 0 are allowed.
double mean_content_of_trains(const Trains& trains, const TwoStateLine& line);

}  // namespace slotq::analytic::sessions
