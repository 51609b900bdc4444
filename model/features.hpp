#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace slotq {

// Something in a model that changes how its queue behaves. Every part states the features that it brings, and every
// engine, solver and law states those that it knows. So a new part is declined everywhere until someone opts in.
struct Feature {
  std::string_view phrase;  // as it stands in a sentence; also its identity

  bool operator==(const Feature&) const = default;
};

using Features = std::vector<Feature>;

inline constexpr Feature continuous_time{"continuous time"};
inline constexpr Feature finite_capacity{"a capacity"};

// What an engine, a solver or a law covers: any model whose features all lie in one of these lists.
class Coverage {
 public:
  // `subject` starts a sentence, as in "The tuned engine".
  Coverage(std::string subject, std::vector<Features> combinations)
      : subject_(std::move(subject)), combinations_(std::move(combinations)) {}

  [[nodiscard]] const std::string& subject() const { return subject_; }
  [[nodiscard]] bool covers(const Features& used) const { return obstacles(used).empty(); }
  [[nodiscard]] bool knows(const Feature& feature) const { return covers({feature}); }

  // The fewest of these features that would have to go for the rest to be covered.
  [[nodiscard]] Features obstacles(const Features& used) const;

  // "does not know X", or "does not know X together with Y"; empty if the features are covered.
  [[nodiscard]] std::string objection(const Features& used) const;

 private:
  std::string subject_;
  std::vector<Features> combinations_;
};

// The features of both lists.
Features operator+(Features first, const Features& second);

}  // namespace slotq
