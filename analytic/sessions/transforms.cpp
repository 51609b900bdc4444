#include "analytic/sessions/transforms.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include "analytic/out_of_reach.hpp"

namespace slotq::analytic::sessions {
namespace {

using ComplexMat = Eigen::MatrixXcd;
using ComplexRow = Eigen::RowVectorXcd;
using ByRank = Eigen::ArrayXcd;

constexpr double price_of_a_product = 8;  // of two complex numbers, in multiply-adds
constexpr double price_of_a_call = 200;   // of a division or an exponential, or of making an array

// The pgf is needed well above 1, up to near its radius, so it is listed far past where its probabilities matter.
Band far_listed(const Distribution& law, WorkMeter& meter) {
  constexpr double negligible_tail = 1e-100;
  const std::int64_t last = law.upper_quantile(negligible_tail);
  meter.allocate(static_cast<double>(last - law.min() + 1));
  Band listed{static_cast<std::size_t>(law.min())};
  for (std::int64_t n = law.min(); n <= last; ++n) {
    meter.spend(price_of_a_call);
    listed.p.push_back(law.pmf(n));
  }
  return listed;
}

struct ValueAndSlope {
  Complex value;
  Complex slope;
};

ValueAndSlope horner(const Band& law, Complex z, WorkMeter& meter) {
  meter.spend(2 * price_of_a_product * static_cast<double>(law.end()));
  ValueAndSlope sum;
  for (std::size_t n = law.end(); n-- > 0;) sum = {sum.value * z + law[n], sum.slope * z + sum.value};
  return sum;
}

// start f(M) 1 = the sum of weights[i] f(eigenvalues[i]).
struct Spectrum {
  Eigen::VectorXcd eigenvalues;
  Eigen::VectorXcd weights;
};

Spectrum spectrum_of(const ComplexRow& start, const ComplexMat& m, WorkMeter& meter) {
  constexpr double products_a_cubed_state = 30;
  constexpr double least_reciprocal_condition = 1e-6;  // of the eigenvectors; the sum loses as many digits
  meter.spend(products_a_cubed_state * price_of_a_product * std::pow(static_cast<double>(m.rows()), 3));
  const Eigen::ComplexEigenSolver<ComplexMat> solver(m);
  const Eigen::PartialPivLU<ComplexMat> vectors(solver.eigenvectors());
  if (solver.info() != Eigen::Success || !(vectors.rcond() > least_reciprocal_condition))
    throw OutOfReach("the line's matrix has no basis of eigenvectors");
  const Eigen::VectorXcd ends = vectors.solve(Eigen::VectorXcd::Ones(m.rows()));
  return {solver.eigenvalues(), (start * solver.eigenvectors()).transpose().cwiseProduct(ends)};
}

}  // namespace

// The work of the last n slots, with every session cut to the present, has the pgf a^n exp(sum of u_k (1 - r_k^n)).
struct SessionTransforms::AtWork {
  using Visit = std::function<void(Complex ratio, const ByRank& coefficient)>;

  // Expands that pgf as a sum of terms coefficient * ratio^n.
  void for_each_term(const Visit& visit, WorkMeter& meter) const {
    ByRank sum = ByRank::Zero(u.front().size());
    for (const ByRank& own : u) sum += own;
    expand(0, a, sum.exp(), visit, meter);
  }

  // The power series of exp(-u_k r_k^n), times those of the later kinds.
  void expand(std::size_t k, Complex ratio, ByRank coefficient, const Visit& visit, WorkMeter& meter) const {
    constexpr double negligible = 1e-19;  // beside a pgf's value at 1
    if (k == u.size()) return visit(ratio, coefficient);
    const double growth = std::sqrt(u[k].abs2().maxCoeff() * std::norm(r[k]));
    for (int m = 1;; ++m) {
      meter.spend(price_of_a_call + 3 * price_of_a_product * static_cast<double>(coefficient.size()));
      expand(k + 1, ratio, coefficient, visit, meter);
      coefficient *= u[k] * (-1.0 / m);
      ratio *= r[k];
      const double size = std::sqrt(coefficient.abs2().maxCoeff() * std::norm(ratio));
      if (!std::isfinite(size)) throw OutOfReach("the transform is too large for double precision");
      if (m > growth && size < negligible) return;
    }
  }

  Complex a;                      // Kim's a(w)
  std::vector<Complex> packet{};  // by kind: the pgf of a packet's work
  std::vector<Complex> r{};       // by kind: gamma P, where P is the pgf of a session's work in one slot
  std::vector<ByRank> u{};        // by kind
};

bool SessionTransforms::covers(const Traffic& traffic) {
  const auto is_covered = [](const Source& source) {
    const Distribution& length = source.length;
    return std::holds_alternative<law::Poisson>(source.starts.law()) && source.starts.shift() == 0 &&
           (length.max() == 1 || (std::holds_alternative<law::Geometric>(length.law()) && length.shift() == 1));
  };
  return !traffic.heavy_tailed() && std::all_of(traffic.sources.begin(), traffic.sources.end(), is_covered);
}

SessionTransforms::SessionTransforms(const SessionQueue& queue, WorkMeter& meter) : queue_(queue), meter_(meter) {
  constexpr double largest_miss = 1e-12;
  const RankRule rule = rank_rule(queue.traffic);
  if (rule.miss > largest_miss) throw OutOfReach("a slot can hold too many packets to integrate over their order");
  ranks_ = rule.nodes;
  for (const Source& source : queue.traffic.sources)
    kinds_.push_back({source.starts.mean(), source.length.tail(1), far_listed(source.rate, meter),
                      far_listed(source.service, meter), source.rate.mean()});
}

// In the present slot only the packets below the rank y count, so P becomes P_y there.
SessionTransforms::AtWork SessionTransforms::at_work(Complex w, const std::vector<QuadratureNode>& ranks) const {
  AtWork at;
  Complex log_batch;
  for (const Kind& kind : kinds_) {
    const Complex packet = horner(kind.service, w, meter_).value;
    const Complex slot = horner(kind.rate, packet, meter_).value;
    const Complex r = kind.gamma * slot;
    const Complex session = (1 - kind.gamma) * slot / (1.0 - r);
    log_batch += kind.starts * (session - 1.0);
    ByRank u(ranks.size());
    for (Index i = 0; i < u.size(); ++i) u(i) = horner(kind.rate, 1 - ranks[i].at + ranks[i].at * packet, meter_).value;
    at.packet.push_back(packet);
    at.r.push_back(r);
    at.u.emplace_back((u - session) * (kind.starts / (1.0 - r)));
  }
  at.a = std::exp(log_batch);
  return at;
}

// The sum, over the n slots since the system was last empty, of p0 (P - R) R^(n-1) times the pgf of their work, where
// R = P0 + P1 / z serves for a slot.
Complex SessionTransforms::content(Complex z) const {
  const OutputLine& line = queue_.line;
  const Spectrum serving = spectrum_of((queue_.empty * line.p1).cast<Complex>() * ((z - 1.0) / z),
                                       line.p0.cast<Complex>() + line.p1.cast<Complex>() / z, meter_);
  Complex sum;
  const AtWork::Visit add = [&](Complex ratio, const ByRank& coefficient) {
    meter_.spend(price_of_a_call * static_cast<double>(line.states()));
    sum += coefficient(0) * ratio * (serving.weights.array() / (1.0 - ratio * serving.eigenvalues.array())).sum();
  };
  at_work(z, {{1, 1}}).for_each_term(add, meter_);
  return sum;
}

// Each term has two geometric sums: over the slots before the session's start, and over its own slots. A packet's delay
// does not count the latter.
Eigen::VectorXcd SessionTransforms::delays_at_work(const std::vector<Tag>& tags, Complex z, Complex w) const {
  const AtWork at = at_work(w, ranks_);
  const Index count = std::ssize(tags);
  ComplexMat last_slot(count, ranks_.size());  // the tag's own work in it, with the density of its rank
  Eigen::ArrayXcd earlier_slot(count);
  for (Index t = 0; t < count; ++t) {
    const Kind& kind = kinds_[tags[t].source];
    const Complex packet = at.packet[tags[t].source];
    const bool is_session = tags[t].follows == Tag::Follows::session;
    earlier_slot(t) = is_session ? at.r[tags[t].source] : at.r[tags[t].source] / z;
    for (Index i = 0; i < last_slot.cols(); ++i) {
      const double y = ranks_[i].at;
      const Complex others = is_session ? horner(kind.rate, y * packet, meter_).slope
                                        : horner(kind.rate, 1 - y + y * packet, meter_).slope / kind.mean_rate;
      last_slot(t, i) = ranks_[i].weight * (1 - kind.gamma) * packet * others;
    }
  }
  Eigen::ArrayXcd sum = Eigen::ArrayXcd::Zero(count);
  const AtWork::Visit add = [&](Complex ratio, const ByRank& coefficient) {
    meter_.spend(price_of_a_call + price_of_a_product * static_cast<double>(last_slot.size() + 2 * count));
    sum += (last_slot * coefficient.matrix()).array() * (ratio * z / (z - ratio)) / (1.0 - ratio * earlier_slot);
  };
  at.for_each_term(add, meter_);
  return sum;
}

// A unit of work takes a time with the matrix pgf S(z) = (I - z P0)^-1 z P1, thesis (9.49). A busy slot brings the end
// of the work present one slot nearer, and an idle one only moves the line.
std::vector<Complex> SessionTransforms::delays(const std::vector<Tag>& tags, Complex z) const {
  const OutputLine& line = queue_.line;
  const ComplexMat waiting = ComplexMat::Identity(line.states(), line.states()) - z * line.p0.cast<Complex>();
  const ComplexRow idle =
      (queue_.empty * generator(line.p)).cast<Complex>() + queue_.empty.cast<Complex>() * ((z - 1.0) / z);
  const Spectrum unit = spectrum_of(idle, waiting.partialPivLu().solve(z * line.p1.cast<Complex>()), meter_);
  Eigen::VectorXcd sum = Eigen::VectorXcd::Zero(std::ssize(tags));
  for (Index i = 0; i < line.states(); ++i) sum += unit.weights(i) * delays_at_work(tags, z, unit.eigenvalues(i));
  return {sum.begin(), sum.end()};
}

}  // namespace slotq::analytic::sessions
