#pragma once

#include <complex>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "model/error.hpp"
#include "model/formula/program.hpp"
#include "model/model.hpp"

namespace slotq::study {

// A formula that is right differs from an exact value by far less, and a wrong one seldom by so little.
inline constexpr double default_tolerance = 1e-6;

// A user's claim, as it was given. Its right side is a formula or one of the two functions.
struct Claim {
  std::string text;
  std::string name;  // its left side
  std::string formula{};
  std::function<double(const Params&)> value{};  // for a tail or a pmf, the variable is among the params
  std::function<std::complex<double>(const Params&, std::complex<double> z)> pgf{};
};

// From LEFT=RIGHT. Throws InputError.
Claim parse_claim(const std::string& text);

// The names in both sides, and in the helpers that they call. Throws InputError.
std::vector<std::string> names_in(const Claim& claim, const Definitions& definitions);

// A change to a claim, under which it may hold where it failed.
struct Amendment {
  int shift = 0;          // the formula is taken at n + shift
  std::size_t first = 0;  // the points of a list before this one are left out
  std::optional<Expression> offset{};
  std::optional<Expression> factor{};
  std::string second_moment_of{};  // the input whose variance is replaced by that
};

// A claim as it is read for one model file.
struct Statement {
  enum class Kind : std::uint8_t { value, tail, cdf, pmf, pgf };

  Claim claim;
  Kind kind = Kind::value;
  std::string about;                  // the left side of a value, or else the quantity
  std::string variable{};             // of a list or a pgf
  std::optional<Expression> left{};   // of a value
  std::optional<Expression> right{};  // unless it is a function
  double tolerance = default_tolerance;
  double half_unit = 0;  // of the last digit, if the right side is a printed, rounded value
  Amendment amendment{};

  // What it needs from a result, its left side first.
  [[nodiscard]] std::vector<formula::Call> observed(const Model& model) const;
};

const char* name_of(Statement::Kind kind);

// A bare decimal is read as a rounded value unless there is a tolerance. Throws InputError.
Statement interpret(const Claim& claim, const Model& model, std::optional<double> tolerance);

// Makes the InputErrors of some work on a claim into whole sentences.
template <class Work>
auto naming_claim(const std::string& text, const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    throw InputError("the claim \"" + text + "\" " + error.what() + ".");
  }
}

}  // namespace slotq::study
