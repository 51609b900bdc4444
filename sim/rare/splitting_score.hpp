#pragma once

#include <vector>

#include "sim/rare/ladder.hpp"

namespace slotq::sim {

// What a Score needs to know of the model.
struct ScoreTerms {
  // With `only_high`, for the work that a high packet waits for under priority.
  ScoreTerms(const Model& model, const TrueLaws& laws, bool only_high, double depth);
  ScoreTerms(const ScoreTerms&) = delete;
  ScoreTerms& operator=(const ScoreTerms&) = delete;
  ~ScoreTerms() = default;

  bool high_only;
  bool overtaken;  // the packets that are scored are low ones under priority
  bool in_order;   // all packets are served in the order in which they came
  double theta;
  double age;        // what each slot that a packet has waited adds to its score
  double ahead = 1;  // the share of the potential of the work ahead of a packet that counts for it
  Potential potential;
  Ladder ladder;
};

// The importance function of RESTART splitting, which approximates minus the logarithm of the probability of a path's
// state. It is the larger of two scores: the state's potential, and that of the waiting packet that is heading for the
// rarest delay.
class Score {
 public:
  explicit Score(const ScoreTerms& terms) : terms_(&terms) {}

  // To be called once after each slot.
  double after(const Step& step, const Path& path);

 private:
  // The packets of one slot. Their score is key + clock_.
  struct Candidate {
    std::int64_t arrival;
    double key;
  };

  void update_candidates(const Step& step, const Path& path, double work_before, double surroundings);

  const ScoreTerms* terms_;
  double work_ = 0;  // its potential
  double clock_ = 0;
  // The monotone queue of a sliding-window maximum. It holds the candidates whose score no later one exceeds, the
  // oldest first.
  std::vector<Candidate> candidates_;
};

}  // namespace slotq::sim
