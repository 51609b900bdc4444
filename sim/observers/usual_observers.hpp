#pragma once

#include "sim/observers/broadcast.hpp"
#include "sim/observers/content.hpp"
#include "sim/observers/delay.hpp"
#include "sim/observers/flow.hpp"
#include "sim/observers/policy.hpp"
#include "sim/observers/session_delay.hpp"
#include "sim/observers/work_balance.hpp"

namespace slotq::sim {

// What every slotted model reports. The readable engine sends these its events, and the tuned one fills them in bulk.
// An observer may report more than the model has; the model's catalogue decides what is estimated.
struct UsualObservers : Broadcast<UsualObservers> {
  // The queue must outlive the observers.
  explicit UsualObservers(const SlottedQueue& queue, bool arrivals_end = false)
      : delay(queue), flow(queue), work(queue), policy(queue, arrivals_end), sessions(queue) {}

  template <class Call>
  void each(const Call& call) {
    call(content);
    call(delay);
    call(flow);
    call(work);
    call(policy);
    call(sessions);
  }

  [[nodiscard]] Tally tally() const {
    Tally tally;
    content.report(tally);
    delay.report(tally);
    tally.derive_common_ratios();
    flow.report(tally);
    work.report(tally);
    policy.report(tally);
    sessions.report(tally);
    return tally;
  }

  ContentObserver content;
  DelayObserver delay;
  FlowObserver flow;
  WorkBalanceObserver work;
  PolicyObserver policy;
  SessionDelayObserver sessions;
};

}  // namespace slotq::sim
