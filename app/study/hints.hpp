#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "app/study/claim_outcome.hpp"

namespace slotq::study {

// Says what a failed claim does match. It tries the usual slips one by one, on some points of a check, and runs the
// model again where a slip needs that. No verdict depends on it.
class HintFinder {
 public:
  // The options are those of the check. The results must outlive it.
  HintFinder(std::vector<const Result*> results, RunOptions options, double alpha)
      : results_(std::move(results)), options_(std::move(options)), alpha_(alpha) {}

  // Whole sentences. Throws Stopped.
  std::vector<std::string> hints_for(const Statement& statement);

 private:
  enum class Variant : std::uint8_t { same, further_quantities, other_admission, larger_capacity, smaller_capacity };

  // A claim that may hold in place of the failed one.
  struct Trial {
    std::string hint;
    Statement statement;
    Variant variant = Variant::same;
  };

  struct Failure {
    std::size_t point;
    ClaimOutcome outcome;
  };

  [[nodiscard]] static std::optional<Model> variant_of(const Model& model, Variant variant);
  const Result* result_of(Variant variant, std::size_t point, bool simulated);
  ClaimOutcome outcome_of(const Trial& trial, std::size_t point);
  std::optional<std::string> hint_if_it_holds(const Trial& trial, const std::vector<Failure>& failures);

  [[nodiscard]] static std::vector<Trial> other_quantities(const Statement& statement, const Model& model);
  [[nodiscard]] static std::vector<Trial> other_models(const Statement& statement, const Model& model);

  std::vector<const Result*> results_;
  RunOptions options_;
  double alpha_;
  std::map<std::tuple<Variant, std::size_t, bool>, std::optional<Result>> variants_;
};

}  // namespace slotq::study
