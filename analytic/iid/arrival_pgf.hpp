#pragma once

#include <optional>
#include <variant>

#include "analytic/pgf.hpp"
#include "model/slotted.hpp"

namespace slotq::analytic::iid {

// The packets of one slot: A(x, y) = E[x^high y^low], Feyaerts (6.1).
class ArrivalPgf {
 public:
  // The arrivals are not sessions.
  explicit ArrivalPgf(const SlottedArrivals& arrivals);

  [[nodiscard]] double rate(PacketClass packet_class) const;
  [[nodiscard]] double rate() const { return rate(high_class) + rate(low_class); }
  // Set if each packet's class is drawn independently, which includes the case of a single class.
  [[nodiscard]] const MarkedArrivals* marked() const { return std::get_if<MarkedArrivals>(&law_); }
  [[nodiscard]] bool has_power_law(PacketClass packet_class) const;

  [[nodiscard]] Pgf operator()(const Pgf& x, const Pgf& y) const;
  [[nodiscard]] double operator()(double x, double y) const;
  // The derivative of A in the argument of this class.
  [[nodiscard]] double slope(PacketClass packet_class, double x, double y) const;

  [[nodiscard]] PgfSource total() const;  // A_T(z)
  [[nodiscard]] PgfSource high() const;   // A_1(z)

  // (A(x, y) - A(x, 1)) / (y - 1): summed over the slot's low packets, the high ones and the earlier low ones;
  // Feyaerts (6.28) times lambda_2.
  [[nodiscard]] Pgf ahead_of_low(const Pgf& x, const Pgf& y) const;

  // Summed over the slot's packets of a class, when all are in random order: each other packet counts as x or y
  // by its class if it is ahead, and as `behind` if not.
  [[nodiscard]] Pgf around(PacketClass packet_class, const Pgf& x, const Pgf& y, const Pgf& behind) const;
  [[nodiscard]] double around(PacketClass packet_class, double x, double y, double behind) const;

 private:
  [[nodiscard]] Pgf slope(PacketClass packet_class, const Pgf& x, const Pgf& y) const;

  std::variant<MarkedArrivals, IndependentArrivals, JointArrivals> law_;
};

}  // namespace slotq::analytic::iid
