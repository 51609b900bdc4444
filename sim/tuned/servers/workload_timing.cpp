#include <array>
#include <limits>
#include "sim/tuned/servers/block_policy.hpp"
#include "sim/tuned/servers/turn_timing.hpp"

namespace slotq::sim {
namespace {

constexpr Int far_future = std::numeric_limits<Int>::max();

// The Kiefer-Wolfowitz recursion: the ticks at which the servers become free, in increasing order. Places that no
// server has are never free. It stays in registers, and takes no branch.
template <std::size_t Places>
struct Workload {
  void replace_first(Int tick) {
#pragma GCC unroll 16
    for (std::size_t i = 0; i + 1 < Places; ++i)
      free_at[i] = std::min(i == 0 ? tick : std::max(free_at[i], tick), free_at[i + 1]);
    free_at[Places - 1] = Places == 1 ? tick : std::max(free_at[Places - 1], tick);
  }

  std::array<Int, Places> free_at;
};

// One step for each offered packet. A packet is admitted if the K-th departure before its own has happened. Only a loss
// or the end of a busy period under a policy takes a branch.
template <std::size_t Places>
class WorkloadTiming final : public TurnTiming {
 public:
  explicit WorkloadTiming(const ServerSetting& setting)
      : kernels_(setting.kernels),
        line_(setting.line),
        servers_(used_servers(setting.queue)),
        capacity_(capacity_of(setting.queue)),
        arrivals_first_(setting.queue.admission.arrivals_first) {
    workload_.free_at.fill(far_future);
    std::fill_n(workload_.free_at.begin(), servers_, -1);
    if (setting.queue.policy) policy_.emplace(setting);
  }

  std::size_t time(BlockState& block, const Int* service, Turns& turns) override {
    const auto first_turn = static_cast<std::ptrdiff_t>(turns.timed);
    Pass pass = start_pass(block, service, turns);
    while (!policy_ || policy_->is_on() || try_to_switch_on(block, pass)) {
      serve_while_busy(pass);
      if (!policy_ || last_end() > line_.last_tick()) break;
      policy_->switch_off(block, line_.slot_of(last_end()));
    }
    turns.timed = pass.timed;
    for (std::ptrdiff_t i = 0; i < servers_; ++i) {
      if (Places > 1) pass.ends[pass.timed - servers_ + i] = workload_.free_at[i];
      workload_.free_at[i] = std::max(-1, workload_.free_at[i] - line_.span());
    }
    losses_.take_out(block, pass.lost);
    return pass.timed - first_turn;
  }

 private:
  // The arrays of one block, and how far the recursion has come in them.
  struct Pass {
    const Int* ready;  // by new packet: the last tick before it can be served
    Ticks before;      // the last tick before its slot
    Ticks gate;        // the last tick whose departure makes room for it
    Int* is_lost;
    std::ptrdiff_t offered;
    const Int* service;  // by turn, from `first_turn` on
    std::ptrdiff_t first_turn;
    Int* finish;
    Int* ends;
    std::ptrdiff_t next = 0;  // new packet
    std::ptrdiff_t timed;
    std::ptrdiff_t gathered;  // admitted while the servers were off, in earlier blocks
    std::ptrdiff_t lost = 0;
  };

  Pass start_pass(BlockState& block, const Int* service, Turns& turns) {
    const Int* arrival = block.of_new(Attribute::arrival);
    const std::size_t n = block.arrived;
    const Int* ready = line_.ticks_through(arrival, n, ready_);
    const Ticks before = policy_ || arrivals_first_ ? line_.ticks_before(arrival, n, before_) : Ticks{};
    if (policy_) policy_->start_block(block);
    if (speculates()) kernels_.running_sum(service, 0, work_.reserve(n), n);
    if (has_unbroken_service()) {
      const std::size_t gathered = block.carried - turns.timed;
      kernels_.running_sum(service, 0, work_.reserve(gathered + n), gathered + n);
      kernels_.difference(before.values, work_.before() + gathered, before.offset, slack_.reserve(n), n);
    }
    const auto timed = static_cast<std::ptrdiff_t>(turns.timed);
    return {.ready = ready,
            .before = before,
            .gate = arrivals_first_ ? before : Ticks{ready, 0},
            .is_lost = losses_.marks(block),
            .offered = static_cast<std::ptrdiff_t>(n),
            .service = service,
            .first_turn = timed,
            .finish = turns.finish.data(),
            .ends = Places > 1 ? turns.ends.reserve(block.carried + n) : turns.finish.data(),
            .timed = timed,
            .gathered = static_cast<std::ptrdiff_t>(block.carried) - timed};
  }

  [[nodiscard]] Int last_end() const { return workload_.free_at[servers_ - 1]; }

  // With one server and no loss, a serving phase is the running sum of the services plus one offset. So it takes a
  // search for its end and one addition, both in vector lanes.
  [[nodiscard]] bool has_unbroken_service() const {
    return Places == 1 && policy_ && capacity_ == unlimited && !line_.does_work();
  }

  void serve_unbroken(Pass& pass, std::ptrdiff_t count, Int from) {
    const Int* work = work_.before() + (pass.timed - pass.first_turn);
    kernels_.shifted(work + 1, from - work[0], pass.finish + pass.timed, count);
    workload_.free_at[0] = from - work[0] + work[count];
    pass.timed += count;
  }

  void serve_while_busy(Pass& pass) {
    if (has_unbroken_service()) {
      const Int offset = last_end() - work_.before()[pass.timed - pass.first_turn];
      const auto count = static_cast<std::ptrdiff_t>(
          kernels_.first_at_least(slack_.data() + pass.next, offset, pass.offered - pass.next));
      pass.next += count;
      return serve_unbroken(pass, count, last_end());
    }
    if (speculates()) return serve_speculatively(pass);
    if (capacity_ != unlimited)
      return policy_ ? run<true, true>(pass, pass.offered) : run<true, false>(pass, pass.offered);
    return policy_ ? run<false, true>(pass, pass.offered) : run<false, false>(pass, pass.offered);
  }

  [[nodiscard]] bool speculates() const { return Places == 1 && !policy_ && capacity_ != unlimited; }

  // Times a stretch of packets in vector lanes as if there were no capacity, and keeps that up to the first that would
  // find no room. Losses come in clusters, so the next few packets go one by one; more of them if losses are frequent.
  void serve_speculatively(Pass& pass) {
    constexpr std::ptrdiff_t stretch = 128;
    constexpr std::ptrdiff_t fewest_singly = 16;
    Int* overdue = slack_.reserve(stretch);
    for (std::ptrdiff_t singly = fewest_singly; pass.next < pass.offered;) {
      const std::ptrdiff_t n = std::min(stretch, pass.offered - pass.next);
      Int* finish = pass.finish + pass.timed;
      const Int* work = work_.through() + (pass.timed - pass.first_turn);
      kernels_.lindley(pass.ready + pass.next, work, workload_.free_at[0], finish, n);
      std::ptrdiff_t kept = std::clamp<std::ptrdiff_t>(capacity_ - pass.timed, 0, n);
      if (kept < n) {
        kernels_.difference(finish + kept - capacity_, pass.gate.values + pass.next + kept, -pass.gate.offset, overdue,
                            n - kept);
        kept += static_cast<std::ptrdiff_t>(kernels_.first_at_least(overdue, 1, n - kept));
      }
      if (kept > 0) workload_.free_at[0] = finish[kept - 1];
      pass.timed += kept;
      pass.next += kept;
      if (kept == n) continue;
      singly = kept < fewest_singly ? 2 * singly : fewest_singly;
      run<true, false>(pass, std::min(pass.offered, pass.next + singly));
    }
  }

  template <bool HasCapacity, bool HasPolicy>
  [[gnu::noinline]] void run(Pass& state, std::ptrdiff_t end) {
    const Pass pass = state;
    const std::ptrdiff_t servers = servers_;
    const std::ptrdiff_t capacity = capacity_;
    Workload<Places> workload = workload_;
    Int last = last_end();
    std::ptrdiff_t i = pass.next;
    std::ptrdiff_t turn = pass.timed;
#pragma GCC unroll 2
    for (; i < end; ++i) {
      if (HasPolicy && pass.before.values[i] + pass.before.offset >= last) break;
      if constexpr (Places > 1) pass.ends[turn - servers] = workload.free_at[0];
      if (HasCapacity && turn >= capacity && pass.ends[turn - capacity] > pass.gate.values[i] + pass.gate.offset)
          [[unlikely]] {
        pass.is_lost[i] = 1;
        continue;
      }
      const Int finish = std::max(workload.free_at[0], pass.ready[i]) + pass.service[turn - pass.first_turn];
      workload.replace_first(finish);
      last = Places == 1 ? finish : std::max(last, finish);
      pass.finish[turn] = finish;
      ++turn;
    }
    workload_ = workload;
    state.lost += (i - pass.next) - (turn - pass.timed);
    state.next = i;
    state.timed = turn;
  }

  // Admits what arrives while the servers are off. If they go on within the block, it times those packets.
  bool try_to_switch_on(BlockState& block, Pass& pass) {
    const std::ptrdiff_t start = static_cast<std::ptrdiff_t>(block.carried) + pass.next - pass.gathered;
    const auto [come, admitted, on] = policy_.value().gather(block, start);
    if (come > admitted) std::fill_n(pass.is_lost + (pass.next - pass.gathered + admitted), come - admitted, 1);
    pass.lost += come - admitted;
    pass.next += come - pass.gathered;
    pass.gathered = 0;
    if (!on) return false;

    if (Int* taken = block.packets[Attribute::taken]) std::fill_n(taken + start, admitted, *on);
    serve_gathered(pass, admitted, line_.tick_through(*on));
    return true;
  }

  void serve_gathered(Pass& pass, std::ptrdiff_t count, Int ready) {
    if (has_unbroken_service()) return serve_unbroken(pass, count, ready);
    Workload<Places> workload = workload_;
    const Int* service = pass.service + (pass.timed - pass.first_turn);
    Int* finish = pass.finish + pass.timed;
    Int* ends = pass.ends + (pass.timed - servers_);
    if constexpr (Places == 1) workload.free_at[0] = ready;
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      if constexpr (Places > 1) ends[i] = workload.free_at[0];
      const Int end = (Places == 1 ? workload.free_at[0] : std::max(workload.free_at[0], ready)) + service[i];
      workload.replace_first(end);
      finish[i] = end;
    }
    workload_ = workload;
    pass.timed += count;
  }

  const Kernels& kernels_;
  const BlockLine& line_;
  std::ptrdiff_t servers_;
  std::ptrdiff_t capacity_;
  bool arrivals_first_;
  Workload<Places> workload_{};
  Losses losses_;
  Block ready_;
  Block before_;
  SlotTotals work_;  // by turn
  Block slack_;      // by new packet: the last tick before its slot, less the work before it

  std::optional<BlockPolicy> policy_;
};

}  // namespace

std::unique_ptr<TurnTiming> make_workload_timing(const ServerSetting& setting) {
  const std::int64_t servers = used_servers(setting.queue);
  if (servers == 1) return std::make_unique<WorkloadTiming<1>>(setting);
  if (servers == 2) return std::make_unique<WorkloadTiming<2>>(setting);
  if (servers <= 4) return std::make_unique<WorkloadTiming<4>>(setting);
  if (servers <= 8) return std::make_unique<WorkloadTiming<8>>(setting);
  return std::make_unique<WorkloadTiming<most_ordered_servers>>(setting);
}

}  // namespace slotq::sim
