#include "analytic/continuous/content_laws.hpp"

#include <numeric>

namespace slotq::analytic::continuous {

ContentLaws::ContentLaws(const ContinuousQueue& queue, const Column& tokens)
    : quantities{"content"}, phases(Mat::Ones(tokens.size(), 1 + std::ssize(queue.measured.content_by_tokens))) {
  for (const std::int64_t in_use : queue.measured.content_by_tokens) {
    phases.col(std::ssize(quantities)) = (tokens.array() == static_cast<double>(in_use)).cast<double>();
    quantities.push_back(content_with_tokens(in_use));
  }
}

std::vector<double> queue_from_content(const std::vector<double>& content, std::int64_t servers) {
  const auto first_waiting = content.begin() + std::min(servers + 1, std::ssize(content));
  std::vector<double> queue{std::accumulate(content.begin(), first_waiting, 0.0)};
  queue.insert(queue.end(), first_waiting, content.end());
  return queue;
}

void add_content_laws(const ContinuousQueue& queue, const ContentLaws& laws, const Mat& levels,
                      const std::string& method, Results& results) {
  const auto report = [&](const std::string& quantity, const std::vector<double>& pmf) {
    if (!results.value_of(quantity + ".variance")) results.moments_of(quantity, pmf, method);
    results.list(quantity, pmf, method);
  };
  for (Index j = 0; j < laws.phases.cols(); ++j) {
    Row law = Row(laws.phases.col(j).transpose()) * levels;
    if (law.sum() < least_factor) continue;  // so rare a number of tokens has no law within double precision
    law /= law.sum();
    const std::vector<double> pmf(law.begin(), law.end());
    report(laws.quantities[j], pmf);
    if (j == 0 && queue.measured.queue) report("queue", queue_from_content(pmf, queue.servers));
  }
}

}  // namespace slotq::analytic::continuous
