#pragma once

#include <cstddef>
#include <memory>
#include <optional>

#include "analytic/pgf.hpp"
#include "model/slotted.hpp"

namespace slotq::analytic::iid {

// The packets that arrive while the server is off, by the phase of their slot.
enum class OffPhase : std::uint8_t { empty, accumulating };

// What switches the server on. It is the count if N or more are present then, also in the slot in which the timer ends.
enum class Trigger : std::uint8_t { count, timer };

// The off period of a policy, from the moment that the system empties until the server goes on. It depends only on the
// arrivals, which may come in batches. In this folder, the count is the threshold N and the timer is T.
class OffPeriod {
 public:
  OffPeriod(PgfSource arrivals, const Grid& grid);
  OffPeriod(const OffPeriod&) = delete;
  OffPeriod& operator=(const OffPeriod&) = delete;
  virtual ~OffPeriod() = default;

  [[nodiscard]] double arrival_chance() const { return arrival_chance_; }  // 1 - A(0)
  [[nodiscard]] Pgf first_batch(const Grid& grid) const;

  // Phi_1(z), (7.56).
  [[nodiscard]] virtual Pgf duration(const Grid& grid) const = 0;
  // Psi(z), (7.57): the content when the server goes on.
  [[nodiscard]] virtual Pgf final_content(const Grid& grid) const = 0;
  // The sum of z^content over the accumulating slots: E[Phi_1] U_1(z), (7.78).
  [[nodiscard]] virtual Pgf held(const Grid& grid) const = 0;
  // The same at a real z > 1, given A(z) there; NaN if it is not known.
  [[nodiscard]] virtual double held(double z, const std::function<double(double)>& arrivals) const = 0;
  // The sum of z^(slots until its service starts) over the packets that arrive in a phase, under fifo;
  // (7.70) and (7.81) without the packet's own service.
  [[nodiscard]] virtual Pgf waits(OffPhase phase, const Pgf& service) const = 0;
  // The same for the accumulating phase, over the periods that end with this trigger.
  [[nodiscard]] virtual Pgf waits_ending_with(Trigger trigger, const Pgf& service) const {
    const bool is_the_only_one = thresholds().n.has_value() == (trigger == Trigger::count);
    return is_the_only_one ? waits(OffPhase::accumulating, service) : Pgf{service.grid};
  }
  // The thresholds that can end the period.
  [[nodiscard]] virtual Policy thresholds() const = 0;

  // The sum of z^content over all the slots of the period, the empty ones included.
  [[nodiscard]] Pgf slots_by_content(const Grid& grid) const;

 protected:
  [[nodiscard]] const PgfSource& arrivals() const { return arrivals_; }
  // `slots` gives the mean number of slots that begin with each content below N. The first function gives the contents
  // of N or more with which those slots end. The second gives the waits of the packets that arrive in such a slot.
  [[nodiscard]] Pgf content_at_count(const Band& slots, std::size_t count, const Grid& grid) const;
  [[nodiscard]] Pgf waits_at_count(const Band& slots, std::size_t count, const Pgf& service) const;
  [[nodiscard]] Band empty_slots() const { return {0, {1 / arrival_chance_}}; }

 private:
  PgfSource arrivals_;
  double arrival_chance_;
};

// The content at the end of the T-th accumulating slot if the threshold N is ignored, on a grid of length N. The mass
// of its remainder is omega of (7.52), and that of its head is the complement (7.54). Each is summed directly.
Pgf content_at_timer(const PgfSource& arrivals, std::size_t count, std::size_t timer, const Grid& grid);

// The grid's floor sets the accuracy, and the cost of the tables is charged to its meter.
std::unique_ptr<OffPeriod> make_off_period(const PgfSource& arrivals, const Policy& policy, const Grid& grid);

std::unique_ptr<OffPeriod> make_count_period(const PgfSource& arrivals, std::size_t count, const Grid& grid);
// `unreached_count` is a count that is reached too rarely to matter.
std::unique_ptr<OffPeriod> make_timer_period(const PgfSource& arrivals, std::size_t timer,
                                             std::optional<std::int64_t> unreached_count, const Grid& grid);
std::unique_ptr<OffPeriod> make_count_or_timer_period(const PgfSource& arrivals, std::size_t count, std::size_t timer,
                                                      const Grid& grid);

// The tables of the NT-policy have a cell for each content and age.
inline constexpr double largest_policy_table = 0x1p22;

}  // namespace slotq::analytic::iid
