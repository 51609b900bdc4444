#include "sim/parts/arrivals/sessions.hpp"

#include <fmt/core.h>

#include <cmath>
#include <stdexcept>

#include "sim/station/limits.hpp"

namespace slotq::sim {
namespace {

constexpr std::int64_t most_active_sessions = 1 << 24;

class SessionSource final : public ArrivalSource {
 public:
  SessionSource(const SessionLaws& laws, const StreamKey& key, const Kernels& kernels) {
    for (const SessionLaws::Kind& kind : laws.kinds) {
      const std::uint64_t part = kinds_.size();
      kinds_.push_back({CountStream(kind.starts, key, part, kernels),
                        Variates(kind.length, key.stream(Purpose::session_lengths, part), kernels),
                        Variates(kind.rate, key.stream(Purpose::session_rates, part), kernels), kind.packet_class});
    }
  }

  void next_slot(std::int64_t slot, SessionBook& book, std::vector<PacketGroup>& groups) override {
    for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
      const std::int64_t starts = kinds_[kind].starts.next_slot();
      check_active_sessions(std::ssize(active_), starts);
      for (std::int64_t i = 0; i < starts; ++i)
        active_.push_back({kind, book.open(kind, slot), kinds_[kind].lengths.next()});
    }
    for (Active& session : active_) {
      Kind& kind = kinds_[session.kind];
      --session.slots_left;
      groups.push_back({kind.rates.next(), kind.packet_class, session.id, session.slots_left == 0,
                        static_cast<std::uint8_t>(session.kind)});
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

void require_few_sessions(const SessionArrivals& sessions) {
  constexpr auto limit = static_cast<double>(most_active_sessions);
  double active = 0;
  for (std::size_t i = 0; i < sessions.kinds.size(); ++i) {
    const SessionKind& kind = sessions.kinds[i];
    if (kind.starts.mean() == 0) continue;
    active += kind.starts.mean() * kind.length.mean();
    if (often_exceeds(kind.starts, limit))
      throw TooLargeToSimulate(fmt::format("arrivals.kinds[{}].starts", i),
                               fmt::format("can start more than 2^24 = {:.0f} sessions in one slot, which is the limit "
                                           "on active sessions. Start fewer at once. {}",
                                           limit, solver_has_no_limit));
  }
  // The number of active sessions is about Poisson, and a run soon sees it three standard deviations above its mean.
  if (active + 3 * std::sqrt(active) > limit)
    throw TooLargeToSimulate("arrivals.kinds",
                             fmt::format("keep {:.6g} sessions active on average, and the limit at any time is 2^24 = "
                                         "{:.0f}. Start fewer sessions a slot, or make them shorter. {}",
                                         active, limit, solver_has_no_limit));
}

}  // namespace

SessionLaws::SessionLaws(const SessionArrivals& part) {
  require_few_sessions(part);
  // An active session costs about as much as the rest of a slot, and a kind a tenth of that.
  constexpr double cost_of_kind = 0.1;
  for (const SessionKind& kind : part.kinds) {
    const std::string path = fmt::format("arrivals.kinds[{}].", kinds.size());
    const double active = kind.starts.mean() * kind.length.mean();
    scales.laws.push_back({path + "starts", kind.starts});
    scales.laws.push_back(
        {path + "length", kind.length, kind.starts.mean(), false, kind.rate.mean(), kind.packet_class});
    scales.laws.push_back({path + "rate", kind.rate, active});
    scales.cost += cost_of_kind + active;
    kinds.push_back({CountLaw(kind.starts), Sampler(kind.length), Sampler(kind.rate), kind.packet_class});
  }
}

std::unique_ptr<ArrivalSource> SessionLaws::source(const StreamKey& key, const Kernels& kernels) const {
  return std::make_unique<SessionSource>(*this, key, kernels);
}

// The packets of several kinds in one slot are put in random order.
bool SessionLaws::is_constant() const {
  const Kind& kind = kinds.front();
  return kinds.size() == 1 && kind.starts.is_constant() && kind.length.constant() && kind.rate.constant();
}

void check_active_sessions(std::int64_t active, std::int64_t starting) {
  if (starting > most_active_sessions - active)
    throw std::length_error("more than 2^24 sessions are active at once, which is the limit. Start fewer a slot.");
}

}  // namespace slotq::sim
