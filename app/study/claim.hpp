#pragma once

#include <complex>
#include <functional>
#include <optional>
#include <string>

#include "app/study/run.hpp"

namespace slotq::study {

// A formula that is right differs from an exact value by far less, and a wrong one seldom by so little.
inline constexpr double default_tolerance = 1e-6;

// A user's formula for a metric, or for the pgf of an integer quantity. One of the two functions is set.
struct Claim {
  std::string text;
  std::string name;  // of the metric or the quantity
  std::function<double(const Params&)> value{};
  std::function<std::complex<double>(const Params&, std::complex<double> z)> pgf{};
};

// From METRIC=FORMULA or QUANTITY.pgf=FORMULA. Throws InputError.
Claim parse_claim(const std::string& text);

// One claim at one point. For a pgf the values are those of the tail P(X > at), where it fits worst.
struct ClaimOutcome {
  Verdict verdict = Verdict::inconclusive;
  std::optional<double> claimed{};
  std::optional<double> exact{};
  std::optional<double> simulated{};
  std::optional<double> deviation{};   // of the simulation, in standard errors
  std::optional<double> resolution{};  // the relative error that would just have been detected
  std::optional<std::size_t> at{};
  std::optional<double> checked_to{};  // the smallest tail probability that was tested
  std::string reason{};
  bool applies = true;     // the model has such a metric or quantity
  bool cut_short = false;  // the thread's StopScope ended the inversion of a pgf

  // Of the claimed value, against the exact one or else the simulated one. Nothing if that is not a finite number.
  [[nodiscard]] std::optional<double> relative_error() const;
};

// Holds the claim against whichever sides the result has; a disagreement with either fails it. `tolerance` is the
// relative difference from an exact value that passes, and `alpha` the chance that the simulation fails a true claim.
ClaimOutcome check_claim(const Claim& claim, const Result& result, double alpha, double tolerance = default_tolerance);

}  // namespace slotq::study
