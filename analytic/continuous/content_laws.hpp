#pragma once

#include <string>
#include <vector>
#include "analytic/continuous/linear.hpp"
#include "analytic/continuous/results.hpp"

namespace slotq::analytic::continuous {

// The laws of the content that a model asks for: that of all time, and those given the number of tokens in use.
struct ContentLaws {
  // `tokens` has the number in use in each phase of a chain.
  ContentLaws(const ContinuousQueue& queue, const Column& tokens);

  std::vector<std::string> quantities;  // "content" comes first
  Mat phases;                           // column j is 1 in the phases that quantity j is taken over, and otherwise 0
};

// The law of the number that wait, from that of the content.
std::vector<double> queue_from_content(const std::vector<double>& content, std::int64_t servers);

// Reports those laws, and the queue's if it is measured. Column l of `levels` has the probabilities of content l.
// Moments that another method has given stay as they are.
void add_content_laws(const ContinuousQueue& queue, const ContentLaws& laws, const Mat& levels,
                      const std::string& method, Results& results);

}  // namespace slotq::analytic::continuous
