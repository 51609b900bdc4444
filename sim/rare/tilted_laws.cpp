#include "sim/rare/tilted_laws.hpp"

#include <algorithm>
#include <cmath>

#include "model/limits.hpp"

namespace slotq::sim {
namespace {

double finite_factor(double factor) {
  if (!(factor > 1e-280 && factor < 1e280)) throw NoTilt("a tilted law is out of range");
  return factor;
}

std::vector<double> normalised(std::vector<double> weights) {
  long double sum = 0;
  for (const double weight : weights) sum += weight;
  finite_factor(static_cast<double>(sum));
  for (double& weight : weights) weight = static_cast<double>(weight / sum);
  return weights;
}

using Law = Distribution::Law;

Law tilt_of(const law::Deterministic& d, double /*z*/) { return d; }
Law tilt_of(const law::Binomial& d, double z) { return law::Binomial{d.n, d.p * z / (1 - d.p + d.p * z)}; }
Law tilt_of(const law::Poisson& d, double z) { return law::Poisson{d.mean * z}; }
Law tilt_of(const law::Geometric& d, double z) { return law::Geometric{d.mean * z / (1 + d.mean * (1 - z))}; }
Law tilt_of(const law::NegativeBinomial& d, double z) {
  return law::NegativeBinomial{d.r, d.mean * z / (1 + d.mean / d.r * (1 - z))};
}
Law tilt_of(const law::Zeta& /*d*/, double /*z*/) { throw NoTilt("a power law has no tilt"); }
Law tilt_of(law::Table d, double z) {
  for (std::size_t n = 0; n < d.p.size(); ++n)
    if (d.p[n] > 0) d.p[n] *= std::pow(z, n);
  return law::Table{normalised(std::move(d.p))};
}
Law tilt_of(const law::Uniform& d, double z) {
  if (static_cast<std::size_t>(d.max) > limits::listed_values) throw NoTilt("a uniform law is too wide to be listed");
  law::Table table{std::vector<double>(d.max + 1)};
  std::fill(table.p.begin() + d.min, table.p.end(), 1);
  return tilt_of(std::move(table), z);
}
Law tilt_of(const PhaseType& d, double z) { return d.tilted(z); }

Law tilt_of(law::Mixture d, double z) {
  for (std::size_t i = 0; i < d.of.size(); ++i) {
    d.weights[i] *= d.of[i].pgf(z);
    d.of[i] = tilted(d.of[i], z);
  }
  d.weights = normalised(std::move(d.weights));
  return d;
}

// For each n from 1 to `last`, P(X = n) and P(X > n), each over P(X >= n).
std::vector<std::array<double, 2>> hazards(const Distribution& law, std::int64_t last) {
  std::vector<std::array<double, 2>> all(last);
  double later = law.tail(last);
  for (std::int64_t n = last; n > 0; --n) {
    const double here = law.pmf(n);
    all[n - 1] = {here / (here + later), later / (here + later)};
    later += here;
  }
  return all;
}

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
    to.kinds.push_back({Sampler(tilted(kind.rate, packet)), SessionEnds(kind.length, slot), kind.packet_class,
                        std::log(session), -std::log(slot)});
  }
}

}  // namespace

Distribution tilted(const Distribution& law, double z) {
  if (z == 1) return law;
  finite_factor(law.pgf(z));
  return Distribution(std::visit([&](const auto& family) { return tilt_of(family, z); }, law.law()), law.shift());
}

SessionEnds::SessionEnds(const Distribution& length, double factor) : length_(length) {
  constexpr std::int64_t most_ages = 1 << 16;
  const Distribution longer = tilted(length, factor);
  last_age_holds_ = std::holds_alternative<law::Geometric>(length.law()) && length.min() <= most_ages;
  const std::int64_t last = last_age_holds_
                                ? length.min()
                                : std::min({most_ages, length.upper_quantile(1e-250), longer.upper_quantile(1e-60)});
  const auto true_hazards = hazards(length, last);
  const auto tilted_hazards = hazards(longer, last);
  const auto log_ratio = [](double tilted_chance, double chance) {
    return chance > 0 ? std::log(tilted_chance / chance) : 0;
  };
  for (std::int64_t age = 0; age < last; ++age) {
    const auto [ends, goes_on] = tilted_hazards[age];
    ages_.push_back({ends, {log_ratio(goes_on, true_hazards[age][1]), log_ratio(ends, true_hazards[age][0])}});
  }
}

SessionEnds::Age SessionEnds::past_the_table(std::int64_t age) const {
  if (last_age_holds_) return ages_.back();
  const double reached = length_.tail(age);
  return {reached > 0 ? length_.pmf(age + 1) / reached : 1, {}};
}

TiltedArrivals::TiltedArrivals(const SlottedArrivals& arrivals, const ByClass& z)
    : log_packet{std::log(finite_factor(z[0])), std::log(finite_factor(z[1]))},
      log_slot(-std::log(finite_factor(arrival_pgf(arrivals, z)))) {
  visit_among<PaperArrivals>([&](const auto& part) { add_counts(*this, part, z); }, arrivals);
}

TiltedServer::TiltedServer(const SlottedQueue& queue, double service_theta, double line_theta) : theta(service_theta) {
  for (const Distribution* law : {&queue.service.of(low_class), &queue.service.of(high_class)}) {
    log_service[service.size()] = -std::log(law->pgf(std::exp(theta)));
    service.emplace_back(tilted(*law, std::exp(theta)));
  }
  if (queue.line.always_accessible()) return;
  const std::vector<double> perron = line_drain(queue.line, line_theta).vector;
  for (std::size_t state = 0; state < queue.line.states(); ++state) {
    const Distribution access(law::Binomial{1, queue.line.access[state]});
    const double blocked = -std::log(access.pgf(std::exp(-line_theta)));
    std::vector<double> row = queue.line.transitions[state];
    double sum = 0;
    for (std::size_t to = 0; to < row.size(); ++to) sum += row[to] *= perron[to];
    line.push_back({Sampler(tilted(access, std::exp(-line_theta))),
                    Sampler(Distribution(law::Table{normalised(row)})),
                    {blocked, blocked - line_theta},
                    -std::log(sum),
                    std::log(perron[state])});
  }
}

}  // namespace slotq::sim
