#include "sim/continuous/event_queue.hpp"

#include <limits>

namespace slotq::sim {
namespace {

constexpr double never = std::numeric_limits<double>::infinity();
constexpr double longest_clock = 4096;  // in mean services
constexpr unsigned events_between_polls = 1U << 12;

}  // namespace

EventQueue::EventQueue(const EventLaws& laws, const StreamKey& key)
    : laws_(&laws),
      capacity_(laws.capacity.value_or(std::numeric_limits<std::int64_t>::max())),
      map_random_(key.stream(Purpose::arrivals)),
      session_random_(key.stream(Purpose::session_lengths)),
      service_random_(key.stream(Purpose::service)),
      seen_(laws.grid) {
  restart(0, laws.first_state(service_random_));
}

void EventQueue::restart(std::int64_t content, std::size_t state) {
  now_ = 0;
  idle_at_ = 0;
  phase_ = laws_->first_phase(map_random_);
  map_moves_at_ = laws_->map[phase_].stay(map_random_);
  wait_ends_at_ = never;
  sessions_.clear();
  departures_.clear();
  present_ = 0;
  state_ = state;
  for (std::int64_t i = 0; i < content; ++i) join();
}

inline void EventQueue::advance_to(double time) {
  if (laws_->gate) seen_.tokens.add(sessions_.size(), time - now_);
  for (; present_ > 0 && departures_.front() <= time; --present_) {
    seen_.content.add(present_, departures_.front() - now_);
    now_ = departures_.front();
    departures_.pop_front();
  }
  seen_.content.add(present_, time - now_);
  now_ = time;
}

// Returns the customer's delay, which is exactly its service time if it does not wait.
inline double EventQueue::join() {
  const double service = laws_->service[state_].draw(service_random_);
  state_ = laws_->next_state[state_](service_random_);
  const double start = std::max(now_, idle_at_);
  idle_at_ = start + service;
  departures_.push_back(idle_at_);
  ++present_;
  return (start - now_) + service;
}

inline std::optional<double> EventQueue::offer() {
  if (present_ == capacity_) {
    ++seen_.lost;
    return std::nullopt;
  }
  const double delay = join();
  seen_.delay.add(delay);
  return delay;
}

inline void EventQueue::move_map() {
  const std::size_t outcome = laws_->map[phase_].leave(map_random_);
  phase_ = outcome / 2;
  map_moves_at_ = now_ + laws_->map[phase_].stay(map_random_);
  if (outcome % 2 == 0) return;
  if (laws_->gate) {
    start_session();
  } else {
    offer();
  }
}

void EventQueue::run_for(double duration, const Window& window) {
  double end = now_ + duration;
  const double late = longest_clock * laws_->mean_service;
  for (unsigned events = 0;; ++events) {
    if (events % events_between_polls == 0) window.throw_if_stopped();
    const bool map_is_first = map_moves_at_ <= wait_ends_at_;
    const double next = std::min(map_moves_at_, wait_ends_at_);
    advance_to(std::min(next, end));
    if (next > end) return;
    if (now_ > late * static_cast<double>(1 + sessions_.size()) && present_ == 0) rewind_clock(end);
    if (map_is_first) {
      move_map();
    } else {
      end_wait();
    }
  }
}

// A clock that has run for long would round short services away.
void EventQueue::rewind_clock(double& end) {
  for (double* time : {&end, &map_moves_at_, &wait_ends_at_, &idle_at_}) *time -= now_;
  for (Session& session : sessions_) {
    session.start -= now_;
    session.last_departure -= now_;
  }
  now_ = 0;
}

void EventQueue::start_session() {
  if (std::ssize(sessions_) == laws_->gate->tokens) {
    ++seen_.sessions_rejected;
    return;
  }
  ++seen_.sessions_admitted;
  sessions_.push_back({.start = now_, .last_departure = now_, .served = false});
  send_request(sessions_.back(), seen_.first);
  draw_next_wait();
}

void EventQueue::end_wait() {
  Session& session = sessions_[uniform_below(session_random_, std::ssize(sessions_))];
  if (laws_->sends_again(session_random_) == 1) {
    send_request(session, seen_.later);
  } else {
    if (session.served) seen_.session.add(std::max(now_, session.last_departure) - session.start);
    session = sessions_.back();
    sessions_.pop_back();
  }
  draw_next_wait();
}

void EventQueue::send_request(Session& session, GridHistogram& delays) {
  const std::optional<double> delay = offer();
  if (!delay) return;
  delays.add(*delay);
  session.last_departure = idle_at_;
  session.served = true;
}

void EventQueue::draw_next_wait() {
  const double rate = static_cast<double>(sessions_.size()) * laws_->gate->gamma;
  wait_ends_at_ = sessions_.empty() ? never : now_ + unit_exponential(session_random_) / rate;
}

Tally EventQueue::tally(double length) const {
  Tally tally{.length = length, .quantities = {{"content", seen_.content.sample()}, {"delay", seen_.delay.sample()}}};
  tally.derive_common_ratios();
  const double offered = tally.quantities.at("delay").weight + seen_.lost;
  if (laws_->capacity) tally.ratios["loss"] = {seen_.lost, offered};
  if (!laws_->gate) return tally;
  tally.quantities["tokens_in_use"] = seen_.tokens.sample();
  tally.quantities["delay.first"] = seen_.first.sample();
  if (laws_->gate->theta > 0) tally.quantities["delay.later"] = seen_.later.sample();
  tally.quantities["session_delay"] = seen_.session.sample();
  const double rejected = seen_.sessions_rejected;
  tally.ratios["session_loss"] = {rejected, rejected + seen_.sessions_admitted};
  tally.ratios["request_loss"] = {rejected + seen_.lost, rejected + offered};
  return tally;
}

}  // namespace slotq::sim
