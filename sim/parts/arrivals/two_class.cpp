#include "sim/parts/arrivals/two_class.hpp"

#include <boost/random/binomial_distribution.hpp>

namespace slotq::sim {
namespace {

class MarkedSource final : public ArrivalSource {
 public:
  MarkedSource(const MarkedLaws& laws, const StreamKey& key, const Kernels& kernels)
      : totals_(laws.total, key, 0, kernels),
        marks_(laws.marks, key.stream(Purpose::marks), kernels),
        share_(laws.high_share),
        large_totals_(key.stream(Purpose::marks, 1)) {}

  void next_slot(std::int64_t /*slot*/, SessionBook& /*book*/, std::vector<PacketGroup>& groups) override {
    const std::int64_t total = totals_.next_slot();
    std::int64_t high = 0;
    if (total > most_marked_singly) {
      high = boost::random::binomial_distribution<std::int64_t>(total, share_)(large_totals_);
    } else {
      for (std::int64_t i = 0; i < total; ++i) high += marks_.next();
    }
    append_classes(high, total - high, groups);
  }

 private:
  CountStream totals_;
  Variates marks_;
  double share_;
  Pcg large_totals_;
};

class IndependentSource final : public ArrivalSource {
 public:
  IndependentSource(const IndependentLaws& laws, const StreamKey& key, const Kernels& kernels)
      : high_(laws.high, key, high_class, kernels), low_(laws.low, key, low_class, kernels) {}

  void next_slot(std::int64_t /*slot*/, SessionBook& /*book*/, std::vector<PacketGroup>& groups) override {
    append_classes(high_.next_slot(), low_.next_slot(), groups);
  }

 private:
  CountStream high_;
  CountStream low_;
};

class JointSource final : public ArrivalSource {
 public:
  JointSource(const JointLaws& laws, const StreamKey& key, const Kernels& kernels)
      : cells_(laws.cells, key, 0, kernels), columns_(laws.columns) {}

  void next_slot(std::int64_t /*slot*/, SessionBook& /*book*/, std::vector<PacketGroup>& groups) override {
    if (const std::int64_t cell = cells_.next_slot()) append_classes(cell / columns_, cell % columns_, groups);
  }

 private:
  CountStream cells_;
  std::int64_t columns_;
};

Distribution law_of_cells(const Matrix& pmf) {
  law::Table cells;
  for (const std::vector<double>& row : pmf) cells.p.insert(cells.p.end(), row.begin(), row.end());
  return Distribution(cells);
}

Distribution law_of_total(const Matrix& pmf) {
  law::Table total{std::vector<double>(pmf.size() + pmf.front().size())};
  for (std::size_t high = 0; high < pmf.size(); ++high)
    for (std::size_t low = 0; low < pmf[high].size(); ++low) total.p[high + low] += pmf[high][low];
  return Distribution(total);
}

}  // namespace

MarkedLaws::MarkedLaws(const MarkedArrivals& part)
    : total(part.total),
      marks(Distribution(law::Binomial{1, part.high_share})),
      high_share(part.high_share),
      scales{{{"arrivals.total", part.total}}} {}

std::unique_ptr<ArrivalSource> MarkedLaws::source(const StreamKey& key, const Kernels& kernels) const {
  return std::make_unique<MarkedSource>(*this, key, kernels);
}

IndependentLaws::IndependentLaws(const IndependentArrivals& part)
    : high(part.high), low(part.low), scales{{{"arrivals.high", part.high}, {"arrivals.low", part.low}}} {}

std::unique_ptr<ArrivalSource> IndependentLaws::source(const StreamKey& key, const Kernels& kernels) const {
  return std::make_unique<IndependentSource>(*this, key, kernels);
}

JointLaws::JointLaws(const JointArrivals& part)
    : cells(law_of_cells(part.pmf)),
      rows(std::ssize(part.pmf)),
      columns(std::ssize(part.pmf.front())),
      scales{{{"arrivals.joint_pmf", law_of_total(part.pmf)}}} {}

std::unique_ptr<ArrivalSource> JointLaws::source(const StreamKey& key, const Kernels& kernels) const {
  return std::make_unique<JointSource>(*this, key, kernels);
}

}  // namespace slotq::sim
