#include "analytic/sessions/inverted_laws.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include "analytic/sessions/transforms.hpp"

namespace slotq::analytic::sessions {
namespace {

// A delay as a mixture of those of some tags.
struct MixedDelay {
  std::string name;
  std::vector<TaggedQuantity::Share> shares{};
  double radius = HUGE_VAL;
};

struct MixedDelays {
  // With service times of one slot the traffic has no tags for the delay of a random packet.
  void add(const SessionQueue& queue, const Poles& poles, const std::string& name) {
    const Traffic& traffic = queue.traffic;
    MixedDelay& delay = delays.emplace_back(MixedDelay{name});
    const auto add_share = [&](const Tag& tag, double weight) {
      const auto same = [&](const Tag& other) { return other.follows == tag.follows && other.source == tag.source; };
      const auto place = static_cast<std::size_t>(std::find_if(tags.begin(), tags.end(), same) - tags.begin());
      if (place == tags.size()) tags.push_back(tag);
      delay.shares.push_back({place, weight});
      delay.radius = std::min(delay.radius, decay_of(queue, poles, tag).radius);
    };
    for (const TaggedQuantity& quantity : traffic.delays)
      for (const TaggedQuantity::Share& share : quantity.shares)
        if (quantity.name == name) add_share(traffic.tags[share.tag], share.weight);
    if (!delay.shares.empty()) return;
    for (std::size_t k = 0; k < traffic.sources.size(); ++k)
      add_share({Tag::Follows::packet, k, traffic.sources[k].starts},
                traffic.sources[k].packet_rate() / traffic.packet_rate());
  }

  std::vector<MixedDelay> delays;
  std::vector<Tag> tags;
};

}  // namespace

void invert_laws(const SessionQueue& queue, const Poles& poles, const std::vector<std::string>& names,
                 const std::function<double(const std::string&)>& mean_of, const SolveOptions& options,
                 const std::function<void(const std::string&, InvertedLaw)>& take) {
  // Delays share a circle if their rates of decay are within this factor, which costs the faster one about two digits.
  constexpr double widest_decay_ratio = 1.2;
  WorkMeter meter(options.work_limit);
  const SessionTransforms transforms(queue, meter);
  MixedDelays left;
  for (const std::string& name : names) {
    if (name != "content") {
      left.add(queue, poles, name);
      continue;
    }
    const PgfValues content = [&](Complex z) { return std::vector{transforms.content(z)}; };
    take(name, invert_on_circle(content, poles.work, mean_of(name), options.tail_to, meter).front());
  }

  std::stable_sort(left.delays.begin(), left.delays.end(),
                   [](const MixedDelay& a, const MixedDelay& b) { return a.radius > b.radius; });
  for (auto next = left.delays.begin(); next != left.delays.end();) {
    const double fastest = std::log(next->radius);
    MixedDelays group;
    double mean = 0;
    for (; next != left.delays.end() && widest_decay_ratio * std::log(next->radius) >= fastest; ++next) {
      group.add(queue, poles, next->name);
      mean = std::max(mean, mean_of(next->name));
    }
    const PgfValues mixtures = [&](Complex z) {
      const std::vector<Complex> of_tags = transforms.delays(group.tags, z);
      std::vector<Complex> values;
      for (const MixedDelay& delay : group.delays) {
        values.emplace_back();
        for (const TaggedQuantity::Share& share : delay.shares) values.back() += share.weight * of_tags[share.tag];
      }
      return values;
    };
    std::vector<InvertedLaw> laws =
        invert_on_circle(mixtures, group.delays.back().radius, mean, options.tail_to, meter);
    for (std::size_t i = 0; i < laws.size(); ++i) {
      if (ExactDistribution& list = laws[i].list; list.tail.size() > 1) {  // no delay is 0, whatever the rounding says
        list.pmf[1] += std::exchange(list.pmf[0], 0);
        list.tail[0] = 1;
      }
      take(group.delays[i].name, std::move(laws[i]));
    }
  }
}

}  // namespace slotq::analytic::sessions
