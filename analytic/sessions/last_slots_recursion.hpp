#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "analytic/chains.hpp"
#include "analytic/sessions/ranks.hpp"
#include "analytic/sessions/traffic.hpp"

namespace slotq::analytic::sessions {

// Lindley's recursion on distributions, run over the last slots before the present one. It turns the distribution of
// Kim's X, which counts all packets of a session from its start, into that of the content U.
//
// Suppose that each session delivered, in its first slot, the packets that it has really sent by now. That changes no
// departure, since an active session keeps the server busy anyway. The batch of `age` slots ago is then Kim's batch
// with every session length truncated to `age`, and far enough back the truncation has no effect. So the recursion
// starts from X, and repeatedly serves one slot and adds the truncated batch.
//
// A tagged session that started `age` slots ago joins that slot's batch with the others that start there, and in the
// present slot only packets with a lower rank count. The result is all the work up to the tagged packet.
//
// The Algebra says what a pgf is: a list of probabilities, or its value at the matrix S. It has
//   Pgf and Law; Law prepare(Distribution); Pgf at(Law, Pgf); Pgf power_of_z(0 or 1); Pgf times(Pgf, Pgf);
//   Pgf scaled(double, Pgf); Mat sum(Mat, Mat); void reach(age), called before each slot;
//   Mat serve(Mat) and Mat add(Mat, Pgf, bool to_be_served), on joint laws of work and line state;
//   lists_work: whether a joint law has a row for each amount of work. If so, a tagged packet's result is its
//   position now; if not, all the work since its session began.
template <class Algebra>
class LastSlotsRecursion {
 public:
  using Pgf = typename Algebra::Pgf;
  using Law = typename Algebra::Law;

  // Sessions of source k that started more than depths[k] slots ago are taken to have ended.
  LastSlotsRecursion(Algebra& algebra, const Traffic& traffic, const std::vector<std::int64_t>& depths)
      : algebra_(algebra), traffic_(traffic), depth_(*std::max_element(depths.begin(), depths.end())) {
    algebra_.reach(depth_);
    for (std::size_t k = 0; k < depths.size(); ++k) sources_.push_back(prepare(traffic.sources[k], depths[k]));
  }

  Mat content(const Mat& x) { return run(x, 1, {}).front(); }

  // For each tag, the joint law of the work that leaves with it or before it, and the state of the line.
  std::vector<Mat> tagged(const Mat& x, const std::vector<Tag>& tags, const RankRule& rule) {
    std::vector<Mat> total(tags.size(), Mat::Zero(1, x.cols()));
    for (const QuadratureNode& node : rule.nodes) {
      const std::vector<Mat> given_rank = run(x, node.at, tags);
      for (std::size_t t = 0; t < tags.size(); ++t) total[t] = algebra_.sum(total[t], node.weight * given_rank[t + 1]);
    }
    return total;
  }

 private:
  struct Prepared {
    Law starts;
    Law rate;
    Pgf packet;
    Pgf uncut;               // the source's factor of a(z)
    std::vector<Pgf> ended;  // [age - 1]: the work of a session, on the event that it is shorter than `age`
    std::vector<Pgf> sent;   // [age - 1]: the work of age - 1 slots
  };

  struct Followed {
    const Tag& tag;
    Law other_starts;
    double density;  // of the rank
    Pgf last_slot;   // its own work in the present slot
  };

  Prepared prepare(const Source& source, std::int64_t depth) {
    const Pgf packet = algebra_.at(algebra_.prepare(source.service), algebra_.power_of_z(1));
    Prepared prepared{algebra_.prepare(source.starts), algebra_.prepare(source.rate), packet, {}, {}, {}};
    const Pgf slot = algebra_.at(prepared.rate, packet);
    if (depth < depth_)
      prepared.uncut = algebra_.at(prepared.starts, algebra_.at(algebra_.prepare(source.length), slot));
    prepared.sent.push_back(algebra_.power_of_z(0));
    prepared.ended.push_back(algebra_.scaled(0, algebra_.power_of_z(0)));
    for (std::int64_t length = 1; length < depth; ++length) {
      prepared.sent.push_back(algebra_.times(prepared.sent.back(), slot));
      prepared.ended.push_back(
          algebra_.sum(prepared.ended.back(), algebra_.scaled(source.length.pmf(length), prepared.sent.back())));
    }
    return prepared;
  }

  Pgf thinned_packet(std::size_t k, double y) {
    return algebra_.sum(algebra_.scaled(1 - y, algebra_.power_of_z(0)), algebra_.scaled(y, sources_[k].packet));
  }

  Followed follow(const Tag& tag, double y) {
    const Distribution& rate = traffic_.sources[tag.source].rate;
    const Pgf& packet = sources_[tag.source].packet;
    if (tag.follows == Tag::Follows::packet) {
      const Pgf others = algebra_.at(algebra_.prepare(reduced_size_biased(rate)), thinned_packet(tag.source, y));
      return {tag, algebra_.prepare(tag.other_starts), 1, algebra_.times(packet, others)};
    }
    const HighestRank rank = highest_rank(rate, y);
    const Pgf others = algebra_.at(algebra_.prepare(rank.others), packet);
    return {tag, algebra_.prepare(tag.other_starts), rank.density, algebra_.times(packet, others)};
  }

  // One slot's batch, in parts.
  struct SlotWork {
    std::vector<Pgf> session;  // by source: the work of one session, cut
    std::vector<Pgf> factor;   // by source: that of all its sessions
    std::vector<Pgf> before;   // [k]: the product of the factors before k, for k > 0; the last is the whole batch
  };

  SlotWork cut_batch(std::int64_t age, const std::vector<Pgf>& last_slots) {
    SlotWork batch{.session = std::vector<Pgf>(sources_.size()), .factor = {}, .before = {Pgf()}};
    for (std::size_t k = 0; k < sources_.size(); ++k) {
      const Prepared& source = sources_[k];
      if (age > std::ssize(source.sent)) {
        batch.factor.push_back(source.uncut);
      } else {
        const Pgf active = algebra_.scaled(traffic_.sources[k].length.tail(age - 1), source.sent[age - 1]);
        batch.session[k] = algebra_.sum(source.ended[age - 1], algebra_.times(active, last_slots[k]));
        batch.factor.push_back(algebra_.at(source.starts, batch.session[k]));
      }
      batch.before.push_back(k == 0 ? batch.factor[k] : algebra_.times(batch.before[k], batch.factor[k]));
    }
    return batch;
  }

  // The batch in which the tagged session starts, times the probability that it started `age` slots ago.
  Pgf tagged_batch(const Followed& followed, std::int64_t age, double weight, const SlotWork& batch) {
    const std::size_t k = followed.tag.source;
    Pgf work =
        algebra_.times(algebra_.scaled(weight * followed.density, sources_[k].sent[age - 1]), followed.last_slot);
    if (std::holds_alternative<law::Poisson>(traffic_.sources[k].starts.law()))  // the other starts are Poisson too
      return algebra_.times(work, batch.before.back());
    work = algebra_.times(work, algebra_.at(followed.other_starts, batch.session[k]));
    if (k > 0) work = algebra_.times(work, batch.before[k]);
    for (std::size_t later = k + 1; later < sources_.size(); ++later) work = algebra_.times(work, batch.factor[later]);
    return work;
  }

  // The untagged law, then one for each tag, given the rank y.
  std::vector<Mat> run(const Mat& x, double y, const std::vector<Tag>& tags) {
    algebra_.reach(depth_);
    std::vector<Pgf> last_slots;
    for (std::size_t k = 0; k < sources_.size(); ++k)
      last_slots.push_back(algebra_.at(sources_[k].rate, thinned_packet(k, y)));
    std::vector<Followed> followed;
    for (const Tag& tag : tags) followed.push_back(follow(tag, y));

    std::vector<Mat> laws(tags.size() + 1, Mat::Zero(1, x.cols()));
    laws.front() = x;
    for (std::int64_t age = depth_; age >= 1; --age) {
      algebra_.reach(age);
      const SlotWork batch = cut_batch(age, last_slots);
      // No cut changes the chance of an empty system. Restoring it keeps rounding from piling up over the slots.
      if constexpr (Algebra::lists_work) laws.front() *= x.row(0).sum() / laws.front().row(0).sum();
      const Mat left = algebra_.serve(laws.front());
      laws.front() = algebra_.add(left, batch.before.back(), true);
      for (std::size_t t = 0; t < tags.size(); ++t) {
        const Tag& tag = tags[t];
        if (age > tag.length.value_or(depth_) || age > std::ssize(sources_[tag.source].sent)) continue;
        const bool served = Algebra::lists_work && tag.follows == Tag::Follows::packet;
        Mat& work = laws[t + 1];
        work = algebra_.add(served ? algebra_.serve(work) : work, batch.before.back(), served);
        if (const double weight = tag.weight(traffic_.sources[tag.source], age); weight > 0)
          work = algebra_.sum(work, algebra_.add(left, tagged_batch(followed[t], age, weight, batch), served));
      }
    }
    return laws;
  }

  Algebra& algebra_;
  const Traffic& traffic_;
  std::int64_t depth_;
  std::vector<Prepared> sources_;
};

}  // namespace slotq::analytic::sessions
