#include "analytic/sessions/traffic.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "analytic/chains.hpp"
#include "analytic/out_of_reach.hpp"

namespace slotq::analytic::sessions {
namespace {

// The ends of the support and 1, 2, 5, 10, ..., as far as they occur and one session in 10000 is that long.
std::set<std::int64_t> reported_lengths(const Distribution& length) {
  constexpr std::int64_t longest = 10'000;
  constexpr double least_share = 1e-4;
  if (length.is_constant()) return {};
  std::set<std::int64_t> lengths{length.min(), length.max().value_or(1)};
  for (std::int64_t decade = 1; decade <= longest; decade *= 10) lengths.insert({decade, 2 * decade, 5 * decade});
  std::erase_if(lengths,
                [&](std::int64_t n) { return n > longest || length.pmf(n) == 0 || length.tail(n - 1) < least_share; });
  return lengths;
}

Taylor slot_work(const Source& source) { return compose(Taylor::of(source.rate), Taylor::of(source.service)); }

double pgf_or_infinity(const Distribution& law, double z) { return std::isinf(z) ? z : law.pgf(z); }

Distribution table_of(std::vector<double> weights) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= total;
  return Distribution(law::Table{std::move(weights)});
}

Distribution shifted(const Distribution& law, std::int64_t by) { return Distribution(law.law(), law.shift() + by); }

// The size-biased version of a phase-type law is the length of a path on which one step is marked. So it is of phase
// type again, with one copy of the phases for the steps before the mark and another for the rest.
PhaseType size_biased(const PhaseType& law) {
  const std::size_t n = law.beta().size();
  Mat s(n, n);
  for (std::size_t i = 0; i < n; ++i) s.row(i) = Row::Map(law.s()[i].data(), n);
  const Column later_steps = visits(s, Column::Map(law.exit().data(), n)) * s.rowwise().sum();
  const double mean = law.factorial_moment(1);
  std::vector<double> beta(2 * n);
  std::vector<double> exit(2 * n);
  Matrix moves(2 * n, std::vector<double>(2 * n));
  for (std::size_t i = 0; i < n; ++i) {
    beta[i] = law.beta()[i] * later_steps[i] / mean;
    beta[n + i] = law.beta()[i] / mean;
    exit[i] = later_steps[i] > 0 ? 0 : 1;  // such a phase is never reached
    exit[n + i] = law.exit()[i];
    for (std::size_t j = 0; j < n; ++j) {
      moves[n + i][n + j] = s(i, j);
      if (later_steps[i] == 0) continue;
      moves[i][j] = s(i, j) * later_steps[j] / later_steps[i];
      moves[i][n + j] = s(i, j) / later_steps[i];
    }
  }
  return {beta, moves, exit};
}

Distribution reduced_size_biased_family(const Distribution& batch) {
  const Distribution::Law& family = batch.law();
  if (const auto* d = std::get_if<law::Deterministic>(&family)) return Distribution::constant(d->value - 1);
  if (std::holds_alternative<law::Poisson>(family)) return batch;
  if (const auto* d = std::get_if<law::Binomial>(&family)) return Distribution(law::Binomial{d->n - 1, d->p});
  if (const auto* d = std::get_if<law::Geometric>(&family)) return Distribution(law::NegativeBinomial{2, 2 * d->mean});
  if (const auto* d = std::get_if<law::NegativeBinomial>(&family))
    return Distribution(law::NegativeBinomial{d->r + 1, d->mean * (d->r + 1) / d->r});
  if (const auto* d = std::get_if<law::Zeta>(&family)) return Distribution(law::Zeta{d->s - 1}, -1);
  if (const auto* d = std::get_if<PhaseType>(&family)) return Distribution(size_biased(*d), -1);
  if (const auto* d = std::get_if<law::Mixture>(&family)) {
    law::Mixture parts;
    for (std::size_t i = 0; i < d->of.size(); ++i) {
      if (d->of[i].mean() == 0) continue;
      parts.weights.push_back(d->weights[i] * d->of[i].mean() / batch.mean());
      parts.of.push_back(reduced_size_biased(d->of[i]));
    }
    return Distribution(parts);
  }
  const std::int64_t most = batch.max().value_or(0);
  if (most > widest_listed_law)
    throw OutOfReach(fmt::format("a uniform law that reaches {} is too wide to list", most));
  std::vector<double> weights;
  for (std::int64_t n = 1; n <= most; ++n) weights.push_back(static_cast<double>(n) * batch.pmf(n));
  return table_of(weights);
}

class TrafficBuilder {
 public:
  explicit TrafficBuilder(const SlottedService& service) : service_(service) {}

  void operator()(const IidArrivals& arrivals) { add({.starts = arrivals.count}, low_class); }

  void operator()(const MarkedArrivals& arrivals) {
    add({.starts = arrivals.total}, low_class);
    if (arrivals.high_share > 0) traffic_.like_delay.emplace_back("delay.high");
    if (arrivals.high_share < 1) traffic_.like_delay.emplace_back("delay.low");
  }

  void operator()(const IndependentArrivals& arrivals) {
    add({.starts = arrivals.high}, high_class);
    add({.starts = arrivals.low}, low_class);
    follow_classes();
  }

  void operator()(const JointArrivals& arrivals) {
    std::vector<double> total(arrivals.pmf.size() + arrivals.pmf.front().size());
    std::vector<double> beside_high(total.size());
    std::vector<double> beside_low(total.size());
    for (std::size_t high = 0; high < arrivals.pmf.size(); ++high)
      for (std::size_t low = 0; low < arrivals.pmf[high].size(); ++low) {
        const double p = arrivals.pmf[high][low];
        total[high + low] += p;
        if (high > 0) beside_high[high + low - 1] += static_cast<double>(high) * p;
        if (low > 0) beside_low[high + low - 1] += static_cast<double>(low) * p;
      }
    add({.starts = table_of(total)}, low_class);
    if (arrivals.rate(high_class) > 0)
      report("delay.high", {{follow({Tag::Follows::packet, 0, table_of(beside_high)}), 1}});
    if (arrivals.rate(low_class) > 0)
      report("delay.low", {{follow({Tag::Follows::packet, 0, table_of(beside_low)}), 1}});
  }

  void operator()(const SessionArrivals& arrivals) {
    std::vector<TaggedQuantity::Share> all;
    for (const SessionKind& kind : arrivals.kinds) {
      if (!add({.starts = kind.starts, .length = kind.length, .rate = kind.rate}, kind.packet_class)) continue;
      Tag tag{Tag::Follows::session, traffic_.sources.size() - 1, reduced_size_biased(kind.starts)};
      all.push_back({follow(tag), kind.starts.mean()});  // thesis (8.54)
      report("session_delay." + kind.name, {all.back()});
      for (const std::int64_t length : reported_lengths(kind.length)) {
        tag.length = length;
        report(fmt::format("session_delay.{}.length.{}", kind.name, length), {{follow(tag), 1}});
      }
    }
    report("session_delay", all);
    if (all.size() == 1 && traffic_.sources.front().sends_geometric_trains()) {
      traffic_.biased_train = follow(traffic_.tags.front());
      traffic_.tags.back().length_biased = true;
    }
    if (!arrivals.class_names().empty()) follow_classes();
  }

  // With longer service times the packet delay does not follow from the content, so packets are tagged.
  Traffic finish() {
    if (!traffic_.unit_service()) report("delay", packets_of({low_class, high_class}));
    return traffic_;
  }

 private:
  bool add(Source source, PacketClass packet_class) {
    if (source.starts.mean() == 0) return false;
    source.service = service_.of(packet_class);
    traffic_.sources.push_back(source);
    classes_.push_back(packet_class);
    packet_tags_.emplace_back();
    return true;
  }

  std::size_t follow(const Tag& tag) {
    traffic_.tags.push_back(tag);
    return traffic_.tags.size() - 1;
  }

  std::vector<TaggedQuantity::Share> packets_of(const std::vector<PacketClass>& classes) {
    std::vector<TaggedQuantity::Share> shares;
    for (std::size_t k = 0; k < classes_.size(); ++k) {
      if (std::count(classes.begin(), classes.end(), classes_[k]) == 0) continue;
      std::optional<std::size_t>& tag = packet_tags_[k];
      if (!tag) tag = follow({Tag::Follows::packet, k, reduced_size_biased(traffic_.sources[k].starts)});
      shares.push_back({*tag, traffic_.sources[k].packet_rate()});
    }
    return shares;
  }

  void follow_classes() {
    report("delay.high", packets_of({high_class}));
    report("delay.low", packets_of({low_class}));
  }

  void report(const std::string& name, std::vector<TaggedQuantity::Share> shares) {
    double total = 0;
    for (const TaggedQuantity::Share& share : shares) total += share.weight;
    for (TaggedQuantity::Share& share : shares) share.weight /= total;
    if (!shares.empty()) traffic_.delays.push_back({name, shares});
  }

  const SlottedService& service_;
  Traffic traffic_{};
  std::vector<PacketClass> classes_;  // by source
  std::vector<std::optional<std::size_t>> packet_tags_;
};

bool is_one(const Distribution& law) { return law.max() == 1 && law.min() == 1; }

}  // namespace

bool Source::sends_geometric_trains() const {
  return is_one(rate) && is_one(service) &&
         (is_one(length) || (std::holds_alternative<law::Geometric>(length.law()) && length.shift() == 1));
}

double Tag::weight(const Source& of, std::int64_t age) const {
  if (length) return age == *length ? 1 : 0;
  if (length_biased) return static_cast<double>(age) * of.length.pmf(age) / of.length.mean();
  return follows == Follows::session ? of.length.pmf(age) : of.length.tail(age - 1) / of.length.mean();
}

FactorialMoments::FactorialMoments(const Taylor& pgf)
    : first(static_cast<double>(pgf.c[1])),
      second(static_cast<double>(2 * pgf.c[2])),
      third(static_cast<double>(6 * pgf.c[3])) {}

double Traffic::packet_rate() const {
  double rate = 0;
  for (const Source& source : sources) rate += source.packet_rate();
  return rate;
}

bool Traffic::unit_service() const {
  return std::all_of(sources.begin(), sources.end(), [](const Source& source) { return is_one(source.service); });
}

bool Traffic::heavy_tailed() const {
  return std::any_of(sources.begin(), sources.end(), [](const Source& source) {
    return source.starts.power_law_exponent() || source.length.power_law_exponent() ||
           source.rate.power_law_exponent() || source.service.power_law_exponent();
  });
}

// Kim (1) and (2), and the next derivative.
FactorialMoments Traffic::batch_moments() const {
  Taylor batch = Taylor::constant(1);
  for (const Source& source : sources)
    batch = batch * compose(Taylor::of(source.starts), compose(Taylor::of(source.length), slot_work(source)));
  return FactorialMoments(batch);
}

double Traffic::batch_pgf(double z) const {
  double product = 1;
  for (const Source& source : sources)
    product *= pgf_or_infinity(source.starts, pgf_or_infinity(source.length, slot_work_pgf(source, z)));
  return product;
}

double Traffic::batch_pgf_derivative(double z) const {
  double log_slope = 0;
  for (const Source& source : sources) {
    double value = z;
    double slope = 1;
    for (const Distribution* law : {&source.service, &source.rate, &source.length, &source.starts}) {
      slope *= law->pgf_derivative(value);
      value = law->pgf(value);
    }
    log_slope += slope / value;
  }
  return batch_pgf(z) * log_slope;
}

std::optional<Traffic> traffic_of(const SlottedArrivals& arrivals, const SlottedService& service) {
  if (service.by_class() &&
      (std::holds_alternative<MarkedArrivals>(arrivals) || std::holds_alternative<JointArrivals>(arrivals)))
    return std::nullopt;
  TrafficBuilder builder(service);
  visit_among<PaperArrivals>(builder, arrivals);
  return builder.finish();
}

FactorialMoments slot_work_moments(const Source& source) { return FactorialMoments(slot_work(source)); }

double slot_work_pgf(const Source& source, double z) { return pgf_or_infinity(source.rate, source.service.pgf(z)); }

// With F(z) = z^k C(z), F' = k z^(k-1) C + z^k C'.
Distribution reduced_size_biased(const Distribution& batch) {
  const std::int64_t shift = batch.shift();
  if (shift == 0) return reduced_size_biased_family(batch);
  const Distribution family(batch.law());
  return Distribution(law::Mixture{{static_cast<double>(shift) / batch.mean(), family.mean() / batch.mean()},
                                   {shifted(family, shift - 1), shifted(reduced_size_biased_family(family), shift)}});
}

// E[(X - n)^+] is the sum of P(X > m) over m >= n, here in blocks of growing width.
double excess_bound(const Distribution& law, std::int64_t n) {
  double sum = 0;
  for (std::int64_t width = 1; width < (std::int64_t{1} << 60); width *= 2) {
    const double tail = law.tail(n + width - 1);
    if (tail == 0) break;
    sum += tail * static_cast<double>(width);
  }
  return sum;
}

}  // namespace slotq::analytic::sessions
