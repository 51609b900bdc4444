#include "sim/slotted/arrival_source.hpp"

#include <boost/random/binomial_distribution.hpp>
#include <stdexcept>

namespace slotq::sim {
namespace {

class IidSource final : public ArrivalSource {
 public:
  IidSource(const CountLaw& count, const StreamKey& key, const Kernels& kernels) : counts_(count, key, 0, kernels) {}

  void next_slot(std::int64_t /*slot*/, SessionBook& /*book*/, std::vector<Batch>& batches) override {
    append_classes(0, counts_.next_slot(), batches);
  }

 private:
  CountStream counts_;
};

class MarkedSource final : public ArrivalSource {
 public:
  MarkedSource(const CountLaw& total, const Sampler& marks, double share, const StreamKey& key, const Kernels& kernels)
      : totals_(total, key, 0, kernels),
        marks_(marks, key.stream(Purpose::marks), kernels),
        share_(share),
        large_batches_(key.stream(Purpose::marks, 1)) {}

  void next_slot(std::int64_t /*slot*/, SessionBook& /*book*/, std::vector<Batch>& batches) override {
    const std::int64_t total = totals_.next_slot();
    std::int64_t high = 0;
    if (total > 64) {
      high = boost::random::binomial_distribution<std::int64_t>(total, share_)(large_batches_);
    } else {
      for (std::int64_t i = 0; i < total; ++i) high += marks_.next();
    }
    append_classes(high, total - high, batches);
  }

 private:
  CountStream totals_;
  Variates marks_;
  double share_;
  Pcg large_batches_;
};

class IndependentSource final : public ArrivalSource {
 public:
  IndependentSource(const CountLaw& high, const CountLaw& low, const StreamKey& key, const Kernels& kernels)
      : high_(high, key, 1, kernels), low_(low, key, 0, kernels) {}

  void next_slot(std::int64_t /*slot*/, SessionBook& /*book*/, std::vector<Batch>& batches) override {
    append_classes(high_.next_slot(), low_.next_slot(), batches);
  }

 private:
  CountStream high_;
  CountStream low_;
};

class JointSource final : public ArrivalSource {
 public:
  JointSource(const CountLaw& cells, std::int64_t columns, const StreamKey& key, const Kernels& kernels)
      : cells_(cells, key, 0, kernels), columns_(columns) {}

  void next_slot(std::int64_t /*slot*/, SessionBook& /*book*/, std::vector<Batch>& batches) override {
    if (const std::int64_t cell = cells_.next_slot()) append_classes(cell / columns_, cell % columns_, batches);
  }

 private:
  CountStream cells_;
  std::int64_t columns_;
};

class SessionSource final : public ArrivalSource {
 public:
  SessionSource(const std::vector<SessionLaws>& kinds, const StreamKey& key, const Kernels& kernels) {
    for (const SessionLaws& kind : kinds) {
      const std::uint64_t part = kinds_.size();
      kinds_.push_back({CountStream(kind.starts, key, part, kernels),
                        Variates(kind.length, key.stream(Purpose::session_lengths, part), kernels),
                        Variates(kind.rate, key.stream(Purpose::session_rates, part), kernels), kind.packet_class});
    }
  }

  void next_slot(std::int64_t slot, SessionBook& book, std::vector<Batch>& batches) override {
    for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
      const std::int64_t starts = kinds_[kind].starts.next_slot();
      check_active_sessions(std::ssize(active_), starts);
      for (std::int64_t i = 0; i < starts; ++i)
        active_.push_back({kind, book.open(kind, slot), kinds_[kind].lengths.next()});
    }
    for (Active& session : active_) {
      Kind& kind = kinds_[session.kind];
      batches.push_back({kind.rates.next(), kind.packet_class, session.id, --session.slots_left == 0});
    }
    std::erase_if(active_, [](const Active& session) { return session.slots_left == 0; });
  }

  void restart() override { active_.clear(); }

 private:
  struct Kind {
    CountStream starts;
    Variates lengths;
    Variates rates;
    PacketClass packet_class;
  };
  struct Active {
    std::size_t kind;
    std::int32_t id;
    std::int64_t slots_left;
  };

  std::vector<Kind> kinds_;
  std::vector<Active> active_;
};

}  // namespace

void check_active_sessions(std::int64_t active, std::int64_t starting) {
  if (starting > (1 << 24) - active)
    throw std::length_error("more than 2^24 sessions are active at once, which is the limit. Start fewer a slot.");
}

std::unique_ptr<ArrivalSource> make_arrival_source(const InputLaws& laws, const StreamKey& key,
                                                   const Kernels& kernels) {
  if (laws.joint) return std::make_unique<JointSource>(*laws.joint, laws.joint_columns, key, kernels);
  if (!laws.total) return std::make_unique<SessionSource>(laws.kinds, key, kernels);
  if (laws.high) return std::make_unique<IndependentSource>(*laws.high, *laws.total, key, kernels);
  if (laws.marks) return std::make_unique<MarkedSource>(*laws.total, *laws.marks, laws.high_share, key, kernels);
  return std::make_unique<IidSource>(*laws.total, key, kernels);
}

}  // namespace slotq::sim
