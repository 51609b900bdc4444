#pragma once

#include <string>
#include <vector>

#include "app/study/claim_outcome.hpp"

// Small changes to a failed claim that are worth a try.
namespace slotq::study {

struct Proposal {
  std::string hint;  // a sentence without its full stop, for when the claim then holds
  Amendment amendment;
};

// A list that is shifted by one or starts later, and a second moment in place of an input's variance.
std::vector<Proposal> changes_of_form(const Statement& statement, const Model& model);

// The offsets, or else the factors, that would mend the claim at a point where it failed, the simplest first. Any
// constant fits one point, so one that is no simple fraction is proposed only if `other_points` can test it.
std::vector<Proposal> constant_changes(const Model& model, const ClaimOutcome& failed, bool as_factor,
                                       bool other_points);

}  // namespace slotq::study
