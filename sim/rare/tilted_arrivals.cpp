#include "sim/rare/tilted_arrivals.hpp"

#include <cmath>

namespace slotq::sim {
namespace {

void add_counts(TiltedArrivals& to, const IidArrivals& a, const ByClass& z) {
  to.counts.emplace_back(tilted(a.count, z[0]));
}

void add_counts(TiltedArrivals& to, const MarkedArrivals& a, const ByClass& z) {
  const double factor = (1 - a.high_share) * z[0] + a.high_share * z[1];
  to.counts.emplace_back(tilted(a.total, factor));
  to.high_share = a.high_share * z[1] / factor;
}

void add_counts(TiltedArrivals& to, const IndependentArrivals& a, const ByClass& z) {
  to.counts = {Sampler(tilted(a.low, z[0])), Sampler(tilted(a.high, z[1]))};
}

void add_counts(TiltedArrivals& to, const JointArrivals& a, const ByClass& z) {
  std::vector<double> cells;
  for (std::size_t high = 0; high < a.pmf.size(); ++high)
    for (std::size_t low = 0; low < a.pmf[high].size(); ++low)
      cells.push_back(a.pmf[high][low] > 0 ? a.pmf[high][low] * std::pow(z[1], high) * std::pow(z[0], low) : 0);
  to.counts.emplace_back(Distribution(law::Table{normalised(cells)}));
  to.joint_columns = std::ssize(a.pmf.front());
}

void add_counts(TiltedArrivals& to, const SessionArrivals& a, const ByClass& z) {
  for (const SessionKind& kind : a.kinds) {
    const double packet = z[kind.packet_class];
    const double slot = finite_factor(kind.rate.pgf(packet));
    const double session = finite_factor(kind.length.pgf(slot));
    to.counts.emplace_back(tilted(kind.starts, session));
    to.kinds.push_back({Sampler(tilted(kind.rate, packet)), Hazards(kind.length, slot), kind.packet_class,
                        std::log(session), -std::log(slot)});
  }
}

}  // namespace

TiltedArrivals::TiltedArrivals(const SlottedArrivals& arrivals, const ByClass& z, Moves moves) {
  for_each_source(arrivals, [&](const auto& part, PacketClass packet_class) {
    sources.push_back(first_constructible<TiltedSource>(part, finite_factor(z[low_or_high(packet_class)]), moves));
  });
  if (!sources.empty()) return;
  log_packet = {std::log(finite_factor(z[0])), std::log(finite_factor(z[1]))};
  log_slot = -arrival_growth(arrivals, z);
  if (!std::isfinite(log_slot)) throw NoTilt("a tilted law is out of range");
  visit_among<PaperArrivals>([&](const auto& part) { add_counts(*this, part, z); }, arrivals);
}

}  // namespace slotq::sim
