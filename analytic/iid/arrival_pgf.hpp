#pragma once

#include <optional>
#include <variant>

#include "analytic/pgf.hpp"
#include "model/slotted.hpp"

namespace slotq::analytic::iid {

// The packets of one slot: A(x, y) = E[x^high y^low], Feyaerts (6.1).
class ArrivalPgf {
 public:
  // The arrivals must be iid or two-class arrivals.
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

  // (A(x, y) - A(x, 1)) / (y - 1), which is Feyaerts (6.28) times lambda_2. It is the sum, over a slot's low packets,
  // of the pgf of the packets ahead of each: all the high ones, and the earlier low ones.
  [[nodiscard]] Pgf ahead_of_low(const Pgf& x, const Pgf& y) const;

  // The sum, over a slot's packets of one class, of the pgf of the other packets of that slot, when all are in random
  // order. A packet ahead contributes the factor x if it is high and y if it is low. A packet behind contributes the
  // factor `behind`.
  [[nodiscard]] Pgf around(PacketClass packet_class, const Pgf& x, const Pgf& y, const Pgf& behind) const;
  [[nodiscard]] double around(PacketClass packet_class, double x, double y, double behind) const;

 private:
  [[nodiscard]] Pgf slope(PacketClass packet_class, const Pgf& x, const Pgf& y) const;

  std::variant<MarkedArrivals, IndependentArrivals, JointArrivals> law_;
};

}  // namespace slotq::analytic::iid
