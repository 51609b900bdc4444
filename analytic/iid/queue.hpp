#pragma once

#include <optional>
#include <string>
#include <vector>

#include <algorithm>
#include "analytic/findings.hpp"
#include "analytic/iid/arrival_pgf.hpp"
#include "model/model.hpp"

// Exact results for arrivals that are independent from slot to slot, on a Bernoulli line. Equation numbers are
// those of B. Feyaerts, Discrete-Time Queueing Models: Generalized Service Mechanisms and Correlation Effects (2014).
namespace slotq::analytic::iid {

// The slots that a packet holds the server, interruptions included: S(p z / (1 - (1 - p) z)) at access p.
struct Service {
  Distribution needed;
  double access;

  [[nodiscard]] Pgf operator()(const Grid& grid) const;
  [[nodiscard]] double operator()(double z) const;  // infinity where it diverges
  [[nodiscard]] double slope(double z) const;
  // Set if the time is geometric, apart from a shift.
  [[nodiscard]] std::optional<Pole> pole() const;
};

struct Queue {
  explicit Queue(const Model& model);

  ArrivalPgf arrivals;
  Service high;  // S_1
  Service low;   // S_2
  bool same_service;
  Discipline discipline;  // fifo if only one class has packets
  bool reports_classes;
  double load;
  std::vector<std::string> measure;  // the further quantities that the model asks for

  [[nodiscard]] bool measures(const std::string& name) const {
    return std::find(measure.begin(), measure.end(), name) != measure.end();
  }
  [[nodiscard]] const Service& service(PacketClass packet_class) const {
    return packet_class == high_class ? high : low;
  }
  [[nodiscard]] double idle() const { return 1 - load; }  // p_0, (5.18)
  [[nodiscard]] bool is_fifo() const { return std::holds_alternative<Fifo>(discipline); }
  [[nodiscard]] bool has_power_law() const;
  [[nodiscard]] std::vector<PacketClass> classes() const;  // those that have packets
  [[nodiscard]] double share(PacketClass packet_class) const { return arrivals.rate(packet_class) / arrivals.rate(); }

  // The law of the successive services, if they are independent of each other and of the arrivals. The content
  // is then that of a queue with one class.
  [[nodiscard]] std::optional<Service> common_service() const;

  // The work that a slot brings, A(S_1(z), S_2(z)).
  [[nodiscard]] Pgf work(const Grid& grid) const { return arrivals(high(grid), low(grid)); }
  [[nodiscard]] double work(double z) const { return arrivals(high(z), low(z)); }

  // The work left just before a slot's arrivals, p_0 (z - 1) / (z - A(S(z))), when the server is always on.
  [[nodiscard]] Pgf backlog(const Grid& grid) const { return idle() * geometric_sum(excess(work(grid)), idle()); }
  [[nodiscard]] std::optional<Pole> backlog_pole() const;  // at z_d

  // V(z) of (6.74): the work ahead of a low packet on arrival, when a slot's high packets go in first.
  [[nodiscard]] Pgf ahead_of_low(const Pgf& backlog) const;
  [[nodiscard]] Pole ahead_of_low(const Pole& backlog) const;

  // "delay", and the delays by class if the model reports them; (6.78).
  [[nodiscard]] Pgfs delays(const std::function<Pgf(PacketClass)>& of_class) const;
  void report_delay_poles(Findings& findings, const std::function<Pole(PacketClass)>& of_class,
                          const std::string& method) const;
};

std::string delay_name(PacketClass packet_class);

// The dominant pole of the Pollaczek-Khinchine factor (z - 1) / (z - F(z)), where F has mean 1 - idle and the given
// moments.
std::optional<Pole> ladder_pole(const std::function<double(double)>& pgf, const std::function<double(double)>& slope,
                                const Taylor& moments, double idle);

// The moments of a generating function.
Taylor moments_of(const PgfSource& source);

}  // namespace slotq::analytic::iid
