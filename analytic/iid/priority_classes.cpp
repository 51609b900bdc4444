#include "analytic/iid/priority_classes.hpp"

#include <algorithm>
#include <cmath>

#include "analytic/iid/busy_period.hpp"
#include "analytic/iid/fifo.hpp"
#include "model/catalogue.hpp"

namespace slotq::analytic::iid {
namespace {

struct PriorityClass {
  std::string name;
  Distribution count;
  Service service;

  [[nodiscard]] double load() const { return count.mean() * service.needed.mean() / service.access; }
  [[nodiscard]] Pgf arrivals(const Pgf& each) const { return compose(source_of(count), each); }
};

// The classes that have packets, the highest first; none if the classes depend on each other.
std::vector<PriorityClass> independent_classes(const SlottedQueue& queue) {
  std::vector<Distribution> counts;
  if (const auto* both = std::get_if<IndependentArrivals>(&queue.arrivals)) counts = {both->low, both->high};
  if (const auto* named = std::get_if<ClassArrivals>(&queue.arrivals))
    for (const TrafficClass& traffic : named->classes) counts.push_back(std::get<IidArrivals>(traffic.arrivals).count);
  const std::vector<std::string> names = class_names(queue.arrivals);
  std::vector<PriorityClass> classes;
  for (PacketClass i = counts.size(); i-- > 0;)
    if (counts[i].max() != 0)
      classes.push_back({names[i], counts[i], {queue.service.of(i), queue.line.access.front()}});
  return classes;
}

// Whether two iterates agree, but for weights that the grid may drop and for moments that it does not use.
bool have_converged(const Pgf& a, const Pgf& b) {
  constexpr double tolerance = 1e-13;  // some hundred roundings, as each iterate is a long sum
  const auto agree = [&](long double x, long double y) {
    return x == y || std::abs(x - y) <= tolerance * y + a.grid.floor / std::sqrt(tolerance);
  };
  for (std::size_t n = 0; n < std::max(a.head.end(), b.head.end()); ++n)
    if (!agree(a.head[n], b.head[n])) return false;
  if (a.grid.length > 0) return agree(a.rest.c[0], b.rest.c[0]);
  return agree(a.rest.c[1], b.rest.c[1]) && agree(a.rest.c[2], b.rest.c[2]);
}

class PriorityQueue {
 public:
  explicit PriorityQueue(const Model& model)
      : classes_(independent_classes(*model.slotted())),
        idle_(1 - model.load),
        resumes_(model.slotted()->preemption() == Preemption::resume) {}

  [[nodiscard]] const std::vector<PriorityClass>& classes() const { return classes_; }

  // Delay-cycle analysis. A packet waits for the work of its own and the higher classes that it finds, for a lower
  // service in progress unless it preempts that, and for all higher work that arrives meanwhile. Under preemptive
  // resume, the same holds for the packet's last slot of service.
  [[nodiscard]] Pgf time(std::size_t own, bool with_service, const Grid& grid) const {
    const PriorityClass& tagged = classes_[own];
    Pgf higher = Pgf::one(grid);
    for (std::size_t k = 0; k < own; ++k) higher = higher * classes_[k].arrivals(classes_[k].service(grid));
    Pgf blocking = Pgf::monomial(grid, 0, resumes_ ? free_of(own + 1) : idle_);
    for (std::size_t k = own + 1; k < classes_.size() && !resumes_; ++k)
      blocking.add(classes_[k].count.mean(), excess(classes_[k].service(grid)));
    const Pgf service = tagged.service(grid);
    Pgf ahead = blocking * geometric_sum(excess(higher * tagged.arrivals(service)), free_of(own + 1)) * higher *
                batch_wait(source_of(tagged.count), service);
    if (with_service && resumes_) ahead = ahead * without_first(tagged.service, 1)(grid);
    const Pgf wait = own == 0 ? ahead : busy_period(ahead, higher, free_of(own));
    if (!with_service) return wait;
    return wait * (resumes_ ? Pgf::monomial(grid, 1) : service);
  }

  // The content of one class, or of all. docs/methods/iid.md derives it.
  [[nodiscard]] Pgf content(std::optional<std::size_t> counted, const Grid& grid) const {
    const std::size_t count = classes_.size();
    std::vector<Pgf> z;
    for (std::size_t k = 0; k < count; ++k) z.push_back(Pgf::monomial(grid, !counted || counted == k ? 1 : 0));
    std::vector<Cycle> cycles;
    for (std::size_t k = 0; k <= count; ++k) cycles.push_back(cycle(k, z));

    Pgf content = Pgf::monomial(grid, 0, idle_);
    std::vector<Pgf> starts(count, Pgf{grid});  // what a class's services find waiting, by their rate
    Pgf after_lower_slots{grid};                // under resume: what the lower classes' slots of service leave
    for (std::size_t k = count; k-- > 0;) {
      const Pgf& y = cycles[k].y;
      const auto service_slope = [&](std::size_t j) {
        return divided_difference(classes_[j].service, y, cycles[k + 1].y);
      };
      const std::vector<Pgf> slopes = arrival_slopes(k, cycles[k], cycles[k + 1]);
      Pgf feedback{grid};
      for (std::size_t j = 0; j <= k; ++j) feedback.add(1, slopes[j] * service_slope(j));
      Pgf without = Pgf::monomial(grid, 0, idle_) + after_lower_slots;
      for (std::size_t j = k + 1; j < count && !resumes_; ++j) without.add(1, starts[j] * service_slope(j));
      starts[k] = slopes[k] * without * geometric_sum(feedback, free_of(k + 1));

      content.add(1, z[k] * starts[k] * compose(excess(classes_[k].service), resumes_ ? y : cycles.front().y));
      if (!resumes_) continue;
      const PgfSource before_last = without_first(classes_[k].service, 1);
      after_lower_slots.add(1, starts[k] * (z[k] * compose(excess(before_last), y) + compose(before_last, y)));
    }
    return content;
  }

 private:
  // For some class k: one slot, followed by the busy period of the classes above k that it starts.
  struct Cycle {
    Pgf y;                      // Y_k, the pgf of the packets of class k or below that arrive in it
    std::vector<Pgf> each;      // by class, the same pgf for what a single packet gives rise to
    std::vector<Pgf> arrivals;  // by class, the same for all its packets of the slot
  };

  // 1 less the load of the `highest` highest classes.
  [[nodiscard]] double free_of(std::size_t highest) const {
    double free = idle_;
    for (std::size_t k = highest; k < classes_.size(); ++k) free += classes_[k].load();
    return free;
  }

  // Y = A(S_1(Y), ..., S_(k-1)(Y), z_k, ...), by iteration from Y = 1.
  [[nodiscard]] Cycle cycle(std::size_t below, const std::vector<Pgf>& z) const {
    Cycle cycle{Pgf::one(z.front().grid), z, {}};
    for (std::size_t k = 0; k < z.size(); ++k) cycle.arrivals.push_back(classes_[k].arrivals(z[k]));
    Pgf left = cycle.y;
    for (std::size_t k = below; k < z.size(); ++k) left = left * cycle.arrivals[k];
    while (true) {
      Pgf next = left;
      for (std::size_t k = 0; k < below; ++k) {
        cycle.each[k] = compose(classes_[k].service, cycle.y);
        cycle.arrivals[k] = classes_[k].arrivals(cycle.each[k]);
        next = next * cycle.arrivals[k];
      }
      next = normalized(next);
      const bool is_done = have_converged(cycle.y, next);
      cycle.y = next;
      if (is_done) return cycle;
    }
  }

  // The divided differences of the product of the classes' pgfs between two cycles, one class at a time, up to `last`.
  [[nodiscard]] std::vector<Pgf> arrival_slopes(std::size_t last, const Cycle& from, const Cycle& to) const {
    std::vector<Pgf> slopes;
    Pgf above = Pgf::one(from.y.grid);
    for (std::size_t k = 0; k <= last; ++k) {
      slopes.push_back(above * divided_difference(source_of(classes_[k].count), from.each[k], to.each[k]));
      above = above * to.arrivals[k];
    }
    Pgf below = Pgf::one(from.y.grid);
    for (std::size_t k = classes_.size(); k-- > 0;) {
      if (k <= last) slopes[k] = slopes[k] * below;
      below = below * from.arrivals[k];
    }
    return slopes;
  }

  std::vector<PriorityClass> classes_;
  double idle_;
  bool resumes_;
};

// The higher classes are listed separately, because their lists are shorter. The overall distribution is as long as the
// lowest class's.
void add_times(const PriorityQueue& queue, const std::string& quantity, Findings& findings) {
  const std::string method = "busy periods of the higher classes, started by the work that a packet finds";
  const std::vector<PriorityClass>& classes = queue.classes();
  const bool with_service = quantity == "delay";
  double rate = 0;
  for (const PriorityClass& own : classes) rate += own.count.mean();
  for (std::size_t k = 0; k + 1 < classes.size(); ++k)
    findings.quantity(quantity + "." + classes[k].name, method,
                      [&](const Grid& grid) { return queue.time(k, with_service, grid); });
  const std::string lowest = quantity + "." + classes.back().name;
  findings.quantities(quantity + " and " + lowest, method, [&](const Grid& grid) {
    Pgf overall{grid};
    Pgf own{grid};
    for (std::size_t k = 0; k < classes.size(); ++k) {
      own = queue.time(k, with_service, grid);
      overall.add(classes[k].count.mean() / rate, own);
    }
    return Pgfs{{quantity, overall}, {lowest, own}};
  });
}

}  // namespace

const Coverage& priority_classes_coverage() {
  static const Coverage known("The solver for priority classes",
                              {{independent_slots, two_classes, named_classes, priority_discipline, preemptive_resume,
                                service_by_class, bernoulli_line}});
  return known;
}

void solve_priority_classes(const Model& model, const SolveOptions& options, const Solution& found,
                            Solution& solution) {
  // A content's list takes hundreds of iterations, each of which is charged less than it takes.
  constexpr double share_for_contents = 1.0 / 8;
  const PriorityQueue queue(model);
  const std::vector<PriorityClass>& classes = queue.classes();
  if (classes.size() < 2) return;
  const Catalogue catalogue = catalogue_of(*model.slotted(), model.measure);
  const auto wants = [&](const std::string& name) {
    return catalogue.find(name) != nullptr && !found.metrics.contains(name + ".variance");
  };
  const bool power_law = std::any_of(classes.begin(), classes.end(), [](const PriorityClass& own) {
    return own.count.power_law_exponent() || own.service.needed.power_law_exponent();
  });
  Findings times(solution, options, power_law);
  for (const char* quantity : {"delay", "wait"})
    if (wants(quantity)) add_times(queue, quantity, times);

  SolveOptions for_contents = options;
  for_contents.work_limit *= share_for_contents;
  Findings contents(solution, for_contents, power_law);
  const auto add_content = [&](const std::string& name, std::optional<std::size_t> counted) {
    if (wants(name))
      contents.quantity(name, "the packets that each class's services find",
                        [&](const Grid& grid) { return queue.content(counted, grid); });
  };
  // With one service law and no preemption the content is that of a fifo queue, which the general solver finds faster.
  if (model.slotted()->service.by_class() || model.slotted()->preemption() != Preemption::none)
    add_content("content", std::nullopt);
  for (std::size_t k = 0; k < classes.size(); ++k) add_content("content." + classes[k].name, k);
}

}  // namespace slotq::analytic::iid
