#include "analytic/sessions/joint_laws.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analytic/out_of_reach.hpp"
#include "analytic/sessions/last_slots_recursion.hpp"
#include "analytic/sessions/listing.hpp"
#include "analytic/underflow.hpp"
#include "model/limits.hpp"

namespace slotq::analytic::sessions {
namespace {

// In slots. The recursion keeps two lists for each of them.
constexpr std::int64_t deepest_recursion = 1'000'000;
// Under a power law only the start of a distribution (its head) is listed. Its length doubles from the first of these
// values to at most the second.
constexpr Index shortest_head = 16;
constexpr Index longest_head = 8192;

Band listed_batch(Listing& listing, const Traffic& traffic) {
  Band batch = Listing::power_of_z(0);
  for (const Source& source : traffic.sources) {
    Band factor = Listing::power_of_z(1);
    for (const Distribution* law : {&source.service, &source.rate, &source.length, &source.starts})
      factor = listing.at(listing.prepare(*law), factor);
    batch = listing.times(batch, factor);
  }
  return batch;
}

// The law of X by Ramaswami's recursion. With A_k the sum of a_j G^(j-k) over j >= k, and w_m the law after a slot's
// service, x_n (I - P0 A_0 - P1 A_1) is the sum of w_m A_(n-m) over m < n, leaving out what x_n gives to w_(n-1).
// It ends at `levels`, or when the levels within a batch of the top hold less than `negligible`.
Mat promised_work_law(const SessionQueue& queue, const Band& batch, Index levels, double negligible, WorkMeter& meter) {
  const OutputLine& line = queue.line;
  const Index states = line.states();
  const auto largest = std::max<Index>(static_cast<Index>(batch.end()) - 1, 1);
  const Index width = std::min(largest, levels);
  meter.allocate(static_cast<double>(width * states * states));
  meter.spend(static_cast<double>(largest * states * states * states));
  Mat stacked(width * states, states);  // A_width, ..., A_1
  Mat landing = Mat::Zero(states, states);
  for (Index k = largest; k >= 0; --k) {
    throw_if_stopped();
    landing = landing * queue.g + batch[k] * Mat::Identity(states, states);
    if (k >= 1 && k <= width) stacked.middleRows((width - k) * states, states) = landing;
  }
  const Mat returns = visits(line.p0 * landing + line.p1 * stacked.bottomRows(states), batch[0] * line.access);

  std::vector<double> x(queue.empty.begin(), queue.empty.end());
  const Row idle = queue.empty * line.p;
  std::vector<double> served(idle.begin(), idle.end());
  Index last_notable = 0;
  for (Index n = 1; n < levels && n <= last_notable + width; ++n) {
    const Index terms = std::min(n, width) * states;
    constexpr Index level_overhead = 300;  // in multiply-adds
    meter.spend(static_cast<double>((terms + 3 * states) * states + level_overhead));
    const Row level = Row::Map(&served[n * states - terms], terms) * stacked.bottomRows(terms) * returns;
    Row::Map(&served[(n - 1) * states], states) += level * line.p1;
    const Row blocked = level * line.p0;
    served.insert(served.end(), blocked.begin(), blocked.end());
    x.insert(x.end(), level.begin(), level.end());
    if (level.sum() > negligible) last_notable = n;
  }
  return Mat::Map(x.data(), states, std::ssize(x) / states).transpose();
}

// The least depth at which sessions that are still active have about this probability, or `most`.
std::vector<std::int64_t> depths_to(const Traffic& traffic, double probability, std::int64_t most) {
  constexpr std::int64_t depth_resolution = 32;  // the bound is costly, so the depths tried lie 1/32 apart
  std::vector<std::int64_t> depths;
  for (const Source& source : traffic.sources) {
    std::int64_t depth = 1;
    while (depth < most && excess_bound(source.length, depth) > probability) depth += 1 + depth / depth_resolution;
    depths.push_back(std::min(depth, most));
  }
  return depths;
}

// Without tags, the content alone.
std::vector<JointLaw> after_last_slots(Listing& listing, const SessionQueue& queue, const Mat& x,
                                       const std::vector<Tag>& tags, const std::vector<std::int64_t>& depths) {
  LastSlotsRecursion recursion(listing, queue.traffic, depths);
  if (tags.empty()) return {{recursion.content(x), true}};
  std::vector<JointLaw> laws;
  for (Mat& law : recursion.tagged(x, tags, rank_rule(queue.traffic))) laws.push_back({std::move(law), true});
  return laws;
}

// Chernoff's bound on the size that a batch exceeds with this probability.
double batch_quantile(const Traffic& traffic, double probability) {
  double least = HUGE_VAL;
  // Any z gives a bound, so the best on a geometric grid of log z will do. This one runs down to about 3e-14.
  constexpr double largest_log_z = 8;
  constexpr double grid_ratio = 0.8;
  constexpr int grid_points = 150;
  for (int step = 0; step < grid_points; ++step) {
    const double log_z = largest_log_z * std::pow(grid_ratio, step);
    least = std::min(least, std::log(traffic.batch_pgf(std::exp(log_z)) / probability) / log_z);
  }
  return least;
}

std::vector<JointLaw> complete_laws(const SessionQueue& queue, const std::vector<Tag>& tags, std::optional<double> pole,
                                    const SolveOptions& options) {
  constexpr double shallowest_tail = 1e-6;  // the laws also give moments, which need this depth whatever is listed
  constexpr double spare_in_tail = 10;      // a packet's place is divided by lambda, which matters from a tenth down
  constexpr double drops_for_depth = 1e3;   // the depth errs only once, so it may err as much as this many operations
  constexpr Index most_levels = 8 * limits::listed_values;  // the law of X is needed well past the end of the list
  const double smallest = std::min(options.tail_to, shallowest_tail) * std::min(1.0, spare_in_tail * queue.lambda);
  const double negligible = std::max(negligible_per_tail * smallest, least_weight);
  const double decay = pole ? std::log(*pole) : 1;
  if (-std::log(smallest) > decay * limits::listed_values)
    throw OutOfReach(fmt::format("the tail falls too slowly for a list of {} values", limits::listed_values));
  const std::vector<std::int64_t> depths = depths_to(queue.traffic, drops_for_depth * negligible, deepest_recursion);

  // This forecast of the work is too low, if anything. The meter enforces the real limit.
  const auto states = static_cast<double>(queue.line.states());
  const auto depth = static_cast<double>(*std::max_element(depths.begin(), depths.end()));
  const double width = batch_quantile(queue.traffic, negligible);
  const double levels = std::max(width, -std::log(negligible) / decay);
  const double passes =
      tags.empty() ? 1 : static_cast<double>(rank_rule(queue.traffic).nodes.size() * (1 + tags.size()));
  WorkMeter meter(options.work_limit);
  meter.require(levels * width * states * (states + depth * passes) / 4);
  if (depth == deepest_recursion) throw OutOfReach("the sessions are too long to follow slot by slot");

  Listing listing(queue.line, negligible, 0, meter);
  const Mat x = promised_work_law(queue, listed_batch(listing, queue.traffic), most_levels,
                                  negligible * std::min(1.0, decay), meter);
  return after_last_slots(listing, queue, x, tags, depths);
}

// An age at which an active session has almost surely raised the work to `head` or more, so that it does not matter
// how it is cut. By Chernoff's bound on its packets, plus the first slots of other sessions, less the accesses.
std::int64_t age_past_head(const SessionQueue& queue, Index head) {
  constexpr std::int64_t oldest_age = 50'000;  // the cost grows with its cube, so an older one is out of reach anyway
  constexpr double negligible = 1e-14;         // below the least tail that a head lists
  std::int64_t least = oldest_age;
  // Any z in (0, 1) gives a bound, so a few will do.
  for (const double z : {0.05, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 0.98}) {
    double own = 0;
    double others = 1;
    for (const Source& source : queue.traffic.sources) {
      own = std::max(own, slot_work_pgf(source, z));
      others *= source.starts.pgf(slot_work_pgf(source, z));
    }
    const Mat slot = own * others * (queue.line.p0 + queue.line.p1 / z);
    Row state = queue.line.pi;
    double log_bound = -static_cast<double>(head) * std::log(z);
    std::int64_t age = 0;
    for (; age < least && log_bound > std::log(negligible); ++age) {
      throw_if_stopped();
      state = state * slot;
      log_bound += std::log(state.sum());
      state /= state.sum();
    }
    least = age;
  }
  return least + 2;
}

// A batch without its far tail, which is put at the last value. That is right if the powers of G have settled there.
Band batch_for_head(Listing& listing, const SessionQueue& queue, std::int64_t depth, Index head) {
  // The values that are listed past the head and the depth double in number. Once they are many, and so costly, a
  // larger error is accepted.
  constexpr std::int64_t fewest_extra = 64;
  constexpr std::int64_t costly_extra = 4096;
  constexpr std::int64_t most_extra = 16384;
  constexpr double wanted_error = 1e-14;
  constexpr double accepted_error = 1e-11;
  Mat power = queue.g;
  for (std::int64_t extra = 2;; extra *= 2) {
    power = power * power;
    if (extra < fewest_extra) continue;
    listing.reach(depth + extra);
    Band batch = listed_batch(listing, queue.traffic);
    const double beyond = std::max(0.0, 1 - batch.sum());
    const double error = beyond * (power - power * power * queue.g).cwiseAbs().maxCoeff();
    if (error < (extra < costly_extra ? wanted_error : accepted_error)) {
      batch.add(beyond, {static_cast<std::size_t>(head + depth + extra), {1.0}});
      return batch;
    }
    if (extra >= most_extra) throw OutOfReach("the line is too slow for a list with a power-law tail");
  }
}

std::vector<JointLaw> laws_below(const SessionQueue& queue, const std::vector<Tag>& tags, Index head,
                                 WorkMeter& meter) {
  // Both lie below the least tail that a head lists; the second by more, as every operation drops that much.
  constexpr double depth_error = 1e-15;
  constexpr double negligible = 1e-22;
  const std::vector<std::int64_t> depths = depths_to(queue.traffic, depth_error, age_past_head(queue, head));
  const std::int64_t depth = *std::max_element(depths.begin(), depths.end());
  meter.require(std::pow(static_cast<double>(depth), 3) / 6 * static_cast<double>(queue.line.states()));
  Listing listing(queue.line, negligible, head, meter);
  const Mat x = promised_work_law(queue, batch_for_head(listing, queue, depth, head), head + depth + 1, 0, meter);
  std::vector<JointLaw> laws = after_last_slots(listing, queue, x, tags, depths);
  for (JointLaw& law : laws) law = {Listing::sum(law.p, Mat::Zero(head, x.cols())).topRows(head), false};
  return laws;
}

// A power-law tail cannot be listed to its end. The head's length is doubled for as long as that costs only a share of
// the work limit.
std::vector<JointLaw> head_laws(const SessionQueue& queue, const std::vector<Tag>& tags, const SolveOptions& options) {
  WorkMeter meter(options.work_limit);
  std::vector<JointLaw> laws = laws_below(queue, tags, shortest_head, meter);
  double cost = meter.spent();
  constexpr double share_of_work = 0.25;
  // The factor by which a doubling raises the cost is taken as that of a convolution, until it has been measured.
  double growth = 4;
  for (Index head = 2 * shortest_head; head <= longest_head; head *= 2) {
    double beyond = 0;
    for (const JointLaw& law : laws) beyond = std::max(beyond, 1 - law.p.topRows(head / 4).sum());
    const double spent = meter.spent();
    if (beyond < std::max(options.tail_to, least_tail_of_head) ||
        spent + growth * cost > share_of_work * options.work_limit)
      break;
    try {
      laws = laws_below(queue, tags, head, meter);
    } catch (const OutOfWork&) {
      break;
    }
    growth = std::max(2.0, (meter.spent() - spent) / cost);
    cost = meter.spent() - spent;
  }
  return laws;
}

}  // namespace

JointLaw content_law(const SessionQueue& queue, std::optional<double> pole, const SolveOptions& options) {
  return tagged_work(queue, {}, pole, options).front();
}

std::vector<JointLaw> tagged_work(const SessionQueue& queue, const std::vector<Tag>& tags, std::optional<double> pole,
                                  const SolveOptions& options) {
  return queue.traffic.heavy_tailed() ? head_laws(queue, tags, options) : complete_laws(queue, tags, pole, options);
}

// Thesis (9.47), by coefficients: a slot fills place v if the content is at least v after its arrivals and was not
// before them. That has probability P(U >= v) (I - P) + P(U = v) P1.
JointLaw packet_position(const SessionQueue& queue, const JointLaw& content) {
  const Mat& u = content.p;
  Mat at_least = u;
  if (!content.complete) at_least.bottomRows(1) += queue.line.pi - u.colwise().sum();
  for (Index v = u.rows() - 2; v >= 0; --v) at_least.row(v) += at_least.row(v + 1);
  Mat position = ((u * queue.line.p1 - at_least * generator(queue.line.p)) / queue.lambda).cwiseMax(0);
  position.row(0).setZero();
  return {position, content.complete};
}

ExactDistribution listed_content(const JointLaw& content, double tail_to) {
  const Column pmf = content.p.rowwise().sum();
  ExactDistribution listed{.pmf = {pmf.begin(), pmf.end()}, .tail = std::vector<double>(pmf.size())};
  double above = content.complete ? 0 : std::max(0.0, 1 - pmf.sum());
  for (Index n = pmf.size() - 1; n >= 0; --n) {
    listed.tail[n] = above;
    above += pmf(n);
  }
  const double end = content.complete ? tail_to : std::max(tail_to, least_tail_of_head);
  std::size_t kept = 1;
  while (kept < std::min(listed.tail.size(), limits::listed_values) && listed.tail[kept - 1] >= end) ++kept;
  listed.pmf.resize(kept);
  listed.tail.resize(kept);
  listed.truncated = listed.tail.back() >= tail_to || end > tail_to;
  return listed;
}

}  // namespace slotq::analytic::sessions
