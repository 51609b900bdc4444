#include "analytic/iid/arrival_pgf.hpp"

#include "analytic/quadrature.hpp"

namespace slotq::analytic::iid {
namespace {

using ArrivalLaw = std::variant<MarkedArrivals, IndependentArrivals, JointArrivals>;

// Arrivals of one class are marked with a share of 0 or 1.
ArrivalLaw simplest_law(const SlottedArrivals& arrivals) {
  if (const auto* plain = std::get_if<IidArrivals>(&arrivals)) return MarkedArrivals{plain->count, 0};
  if (const auto* marked = std::get_if<MarkedArrivals>(&arrivals)) return *marked;
  const bool no_high = arrival_rate(arrivals, high_class) == 0;
  const bool no_low = arrival_rate(arrivals, low_class) == 0;
  if (const auto* both = std::get_if<IndependentArrivals>(&arrivals)) {
    if (no_high || no_low) return MarkedArrivals{no_high ? both->low : both->high, no_high ? 0.0 : 1.0};
    const auto* high = std::get_if<law::Poisson>(&both->high.law());
    const auto* low = std::get_if<law::Poisson>(&both->low.law());
    // Two Poisson streams are one marked stream. But 1 - high_share loses three digits at this ratio of the rates, so
    // below it the streams are kept apart.
    constexpr double least_rate_ratio = 1e-3;
    if (high && low && both->high.shift() == 0 && both->low.shift() == 0 && low->mean > least_rate_ratio * high->mean)
      return MarkedArrivals{Distribution(law::Poisson{high->mean + low->mean}), high->mean / (high->mean + low->mean)};
    return *both;
  }
  const auto& joint = std::get<JointArrivals>(arrivals);
  if (no_high) return MarkedArrivals{Distribution(law::Table{joint.pmf.front()}), 0};
  if (!no_low) return joint;
  law::Table highs;
  for (const std::vector<double>& row : joint.pmf) highs.p.push_back(row.front());
  return MarkedArrivals{Distribution(highs), 1};
}

double share_of(const MarkedArrivals& marked, PacketClass packet_class) {
  return packet_class == high_class ? marked.high_share : 1 - marked.high_share;
}

Pgf one_packet(const MarkedArrivals& marked, const Pgf& x, const Pgf& y) {
  return marked.high_share * x + (1 - marked.high_share) * y;
}

double one_packet(const MarkedArrivals& marked, double x, double y) {
  return x == y ? x : marked.high_share * x + (1 - marked.high_share) * y;
}

PgfSource row_source(const std::vector<double>& row) {
  return [&row](const Grid& grid) {
    Pgf weights = Pgf::of(grid, Band{0, row});
    weights.trim();
    return weights;
  };
}

// The sum over the rows h of x^h row_value(h).
template <class RowValue>
Pgf sum_rows(const Matrix& table, const Pgf& x, RowValue row_value) {
  Pgf sum{x.grid};
  for (std::size_t h = table.size(); h-- > 0;) sum = sum * x + row_value(row_source(table[h]));
  return sum;
}

Pgf evaluate_table(const Matrix& table, const Pgf& x, const Pgf& y) {
  return sum_rows(table, x, [&](const PgfSource& row) { return compose(row, y); });
}

double evaluate_table(const Matrix& table, double x, double y) {
  double sum = 0;
  for (auto row = table.rbegin(); row != table.rend(); ++row) {
    double row_sum = 0;
    for (auto p = row->rbegin(); p != row->rend(); ++p) row_sum = row_sum * y + *p;
    sum = sum * x + row_sum;
  }
  return sum;
}

Matrix differentiate_table(const Matrix& table, PacketClass packet_class) {
  Matrix slope(table.size(), std::vector<double>(table.front().size()));
  for (std::size_t h = 0; h < table.size(); ++h)
    for (std::size_t l = 0; l < table[h].size(); ++l) {
      if (packet_class == high_class && h > 0) slope[h - 1][l] = static_cast<double>(h) * table[h][l];
      if (packet_class == low_class && l > 0) slope[h][l - 1] = static_cast<double>(l) * table[h][l];
    }
  return slope;
}

}  // namespace

ArrivalPgf::ArrivalPgf(const SlottedArrivals& arrivals) : law_(simplest_law(arrivals)) {}

double ArrivalPgf::rate(PacketClass packet_class) const { return slope(packet_class, 1.0, 1.0); }

bool ArrivalPgf::has_power_law(PacketClass packet_class) const {
  if (const auto* both = std::get_if<IndependentArrivals>(&law_))
    return (packet_class == high_class ? both->high : both->low).power_law_exponent().has_value();
  return marked() != nullptr && marked()->total.power_law_exponent();
}

Pgf ArrivalPgf::operator()(const Pgf& x, const Pgf& y) const {
  if (const auto* all = marked()) return compose(source_of(all->total), one_packet(*all, x, y));
  if (const auto* both = std::get_if<IndependentArrivals>(&law_))
    return compose(source_of(both->high), x) * compose(source_of(both->low), y);
  return evaluate_table(std::get<JointArrivals>(law_).pmf, x, y);
}

double ArrivalPgf::operator()(double x, double y) const {
  if (const auto* all = marked()) return all->total.pgf(one_packet(*all, x, y));
  if (const auto* both = std::get_if<IndependentArrivals>(&law_)) return both->high.pgf(x) * both->low.pgf(y);
  return evaluate_table(std::get<JointArrivals>(law_).pmf, x, y);
}

double ArrivalPgf::slope(PacketClass packet_class, double x, double y) const {
  const auto law_slope = [](const Distribution& law, double z) { return z == 1 ? law.mean() : law.pgf_derivative(z); };
  if (const auto* all = marked()) return share_of(*all, packet_class) * law_slope(all->total, one_packet(*all, x, y));
  if (const auto* both = std::get_if<IndependentArrivals>(&law_))
    return packet_class == high_class ? law_slope(both->high, x) * (y == 1 ? 1 : both->low.pgf(y))
                                      : law_slope(both->low, y) * (x == 1 ? 1 : both->high.pgf(x));
  return evaluate_table(differentiate_table(std::get<JointArrivals>(law_).pmf, packet_class), x, y);
}

Pgf ArrivalPgf::slope(PacketClass packet_class, const Pgf& x, const Pgf& y) const {
  if (const auto* all = marked())
    return share_of(*all, packet_class) * compose(derivative(source_of(all->total)), one_packet(*all, x, y));
  if (const auto* both = std::get_if<IndependentArrivals>(&law_)) {
    const PgfSource high = source_of(both->high);
    const PgfSource low = source_of(both->low);
    return packet_class == high_class ? compose(derivative(high), x) * compose(low, y)
                                      : compose(high, x) * compose(derivative(low), y);
  }
  return evaluate_table(differentiate_table(std::get<JointArrivals>(law_).pmf, packet_class), x, y);
}

PgfSource ArrivalPgf::total() const {
  if (const auto* all = marked()) return source_of(all->total);
  return [this](const Grid& grid) { return (*this)(Pgf::monomial(grid, 1), Pgf::monomial(grid, 1)); };
}

PgfSource ArrivalPgf::high() const {
  if (const auto* both = std::get_if<IndependentArrivals>(&law_)) return source_of(both->high);
  return [this](const Grid& grid) { return (*this)(Pgf::monomial(grid, 1), Pgf::one(grid)); };
}

Pgf ArrivalPgf::ahead_of_low(const Pgf& x, const Pgf& y) const {
  if (const auto* all = marked())
    return (1 - all->high_share) *
           divided_difference(total(), one_packet(*all, x, y), one_packet(*all, x, Pgf::one(x.grid)));
  if (const auto* both = std::get_if<IndependentArrivals>(&law_))
    return compose(source_of(both->high), x) * compose(excess(source_of(both->low)), y);
  return sum_rows(std::get<JointArrivals>(law_).pmf, x, [&](const PgfSource& row) { return compose(excess(row), y); });
}

// Give each packet a uniform rank in [0, 1]. Seen from a packet of rank u, each other one is ahead with
// probability u, independently. The integrand is a polynomial in u, of degree 2 for the moments and of the batch's
// size for the probabilities, so a Gauss rule is exact.
Pgf ArrivalPgf::around(PacketClass packet_class, const Pgf& x, const Pgf& y, const Pgf& behind) const {
  const Grid& grid = x.grid;
  std::size_t degree = 2;
  if (grid.length > 0) {
    // The rule has a node for every two packets, and each node costs a composition.
    constexpr std::size_t largest_batch = 1000;
    const Pgf sizes = total()(grid.with_length(largest_batch));
    if (sizes.rest.c[0] > 0) throw OutOfWork();
    degree = sizes.head.end();
  }
  Pgf sum{grid};
  for (const QuadratureNode& node : gauss_rule(degree)) {
    const Pgf passed = (1 - node.at) * behind;
    sum.add(node.weight, slope(packet_class, node.at * x + passed, node.at * y + passed));
  }
  return sum;
}

double ArrivalPgf::around(PacketClass packet_class, double x, double y, double behind) const {
  return integrate_from_peak(
      [&](double gap) { return slope(packet_class, x + gap * (behind - x), y + gap * (behind - y)); });
}

}  // namespace slotq::analytic::iid
