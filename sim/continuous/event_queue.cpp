#include "sim/continuous/event_queue.hpp"

#include <limits>

namespace slotq::sim {
namespace {

constexpr double endless = std::numeric_limits<double>::infinity();
constexpr double longest_clock = 4096;  // in mean services
constexpr unsigned events_between_polls = 1U << 12;

}  // namespace

EventQueue::Measurements::Measurements(const EventLaws& laws)
    : content_by_tokens(laws.measured.content_by_tokens.empty() ? 0 : laws.measured.content_by_tokens.back() + 1),
      delay(laws.grid),
      wait(laws.grid),
      first(laws.grid),
      later(laws.grid),
      session(laws.grid) {}

EventQueue::EventQueue(const EventLaws& laws, const StreamKey& key)
    : laws_(&laws),
      capacity_(laws.capacity.value_or(std::numeric_limits<std::int64_t>::max())),
      has_further_contents_(laws.measured.queue || !laws.measured.content_by_tokens.empty()),
      map_random_(key.stream(Purpose::arrivals)),
      session_random_(key.stream(Purpose::session_lengths)),
      service_random_(key.stream(Purpose::service)),
      servers_(laws.servers),
      seen_(laws) {
  restart(0, laws.first_state(service_random_));
}

void EventQueue::restart(std::int64_t content, std::size_t state) {
  origin_ = 0;
  now_ = 0;
  phase_ = laws_->first_phase(map_random_);
  map_moves_at_ = laws_->map[phase_].stay(map_random_);
  wait_ends_at_ = endless;
  sessions_.clear();
  servers_.clear();
  state_ = state;
  for (std::int64_t i = 0; i < content; ++i) join();
}

void EventQueue::observe_further_contents(double duration) {
  const std::size_t present = servers_.present();
  if (laws_->measured.queue) seen_.queue.add(present - std::min(present, laws_->servers), duration);
  if (sessions_.size() < seen_.content_by_tokens.size())
    seen_.content_by_tokens[sessions_.size()].add(present, duration);
}

inline void EventQueue::observe_content(double duration) {
  seen_.content.add(servers_.present(), duration);
  if (has_further_contents_) observe_further_contents(duration);
}

inline void EventQueue::advance_to(double time) {
  if (laws_->gate) seen_.tokens.add(sessions_.size(), time - now_);
  for (; servers_.present() > 0 && servers_.next_departure() <= time; servers_.depart()) {
    observe_content(servers_.next_departure() - now_);
    now_ = servers_.next_departure();
  }
  observe_content(time - now_);
  now_ = time;
}

// The delay is not taken as a difference of clock times, so that it is exactly the service time if there is no wait.
inline EventQueue::Visit EventQueue::join() {
  const double service = laws_->service[state_].draw(service_random_);
  state_ = laws_->next_state[state_](service_random_);
  const double start = servers_.admit(now_, service);
  return {.wait = start - now_, .delay = (start - now_) + service, .departure = start + service};
}

inline std::optional<EventQueue::Visit> EventQueue::offer() {
  if (servers_.present() == capacity_) {
    ++seen_.lost;
    return std::nullopt;
  }
  const Visit visit = join();
  seen_.delay.add(visit.delay);
  if (laws_->measured.wait) {
    seen_.wait.add(visit.wait);
    seen_.served_at_once += visit.wait == 0 ? 1 : 0;
  }
  return visit;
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

template <bool stops_at_loss>
void EventQueue::run(double duration, const Window& window) {
  double end = now_ + duration;
  const double late = longest_clock * laws_->mean_service;
  for (unsigned events = 0;; ++events) {
    if (events % events_between_polls == 0) window.throw_if_stopped();
    const bool map_is_first = map_moves_at_ <= wait_ends_at_;
    const double next = std::min(map_moves_at_, wait_ends_at_);
    advance_to(std::min(next, end));
    if (next > end) return;
    if (now_ > late * static_cast<double>(1 + sessions_.size()) && servers_.present() == 0) rewind_clock(end);
    if (map_is_first) {
      move_map();
    } else {
      end_wait();
    }
    if (stops_at_loss && seen_.lost > 0) return;
  }
}

void EventQueue::run_for(double duration, const Window& window) { run<false>(duration, window); }

std::optional<double> EventQueue::run_to_loss(double longest, const Window& window) {
  const double start = origin_ + now_;
  seen_.lost = 0;
  run<true>(longest, window);
  return seen_.lost > 0 ? std::optional(origin_ + now_ - start) : std::nullopt;
}

// A clock that has run for long would round short services away, so it is set back to 0 while the system is empty.
void EventQueue::rewind_clock(double& end) {
  for (double* time : {&end, &map_moves_at_, &wait_ends_at_}) *time -= now_;
  servers_.clear();
  for (Session& session : sessions_) {
    session.start -= now_;
    session.last_departure -= now_;
  }
  origin_ += now_;
  now_ = 0;
}

void EventQueue::start_session() {
  if (std::ssize(sessions_) == laws_->gate->tokens) {
    ++seen_.sessions_rejected;
    return;
  }
  ++seen_.sessions_admitted;
  sessions_.push_back({.start = now_, .last_departure = now_, .served = false});
  if (laws_->requests) sessions_.back().unsent = laws_->requests->draw(session_random_) - 1;
  send_request(sessions_.back(), seen_.first);
  draw_next_wait();
}

void EventQueue::end_wait() {
  Session& session = sessions_[uniform_below(session_random_, std::ssize(sessions_))];
  if (laws_->requests ? session.unsent-- > 0 : laws_->sends_again(session_random_) == 1) {
    send_request(session, seen_.later);
  } else {
    if (session.served) seen_.session.add(std::max(now_, session.last_departure) - session.start);
    session = sessions_.back();
    sessions_.pop_back();
  }
  draw_next_wait();
}

void EventQueue::send_request(Session& session, GridHistogram& delays) {
  const std::optional<Visit> visit = offer();
  if (!visit) return;
  delays.add(visit->delay);
  // With several servers a request may overtake an earlier one of its session.
  session.last_departure = std::max(session.last_departure, visit->departure);
  session.served = true;
}

void EventQueue::draw_next_wait() {
  const double rate = static_cast<double>(sessions_.size()) * laws_->gate->gamma;
  wait_ends_at_ = sessions_.empty() ? endless : now_ + unit_exponential(session_random_) / rate;
}

void EventQueue::add_further_quantities(Tally& tally) const {
  const Measured& measured = laws_->measured;
  if (measured.wait) {
    const Sample& waits = tally.quantities["wait"] = seen_.wait.sample();
    tally.ratios["wait.p_zero"] = {seen_.served_at_once, waits.weight};
  }
  if (measured.queue) tally.quantities["queue"] = seen_.queue.sample();
  for (const std::int64_t in_use : measured.content_by_tokens)
    tally.quantities[content_with_tokens(in_use)] = seen_.content_by_tokens[in_use].sample();
}

Tally EventQueue::tally(double length) const {
  Tally tally{.length = length, .quantities = {{"content", seen_.content.sample()}, {"delay", seen_.delay.sample()}}};
  tally.derive_common_ratios();
  add_further_quantities(tally);
  const double offered = tally.quantities.at("delay").weight + seen_.lost;
  if (laws_->capacity) tally.ratios["loss"] = {seen_.lost, offered};
  if (!laws_->gate) return tally;
  tally.quantities["tokens_in_use"] = seen_.tokens.sample();
  tally.quantities["delay.first"] = seen_.first.sample();
  if (laws_->gate->has_later_requests()) tally.quantities["delay.later"] = seen_.later.sample();
  tally.quantities["session_delay"] = seen_.session.sample();
  const double rejected = seen_.sessions_rejected;
  tally.ratios["session_loss"] = {rejected, rejected + seen_.sessions_admitted};
  tally.ratios["request_loss"] = {rejected + seen_.lost, rejected + offered};
  return tally;
}

}  // namespace slotq::sim
