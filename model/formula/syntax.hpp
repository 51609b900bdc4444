#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "model/formula/operators.hpp"

namespace slotq::formula {

// A node of a formula's tree.
struct Term {
  enum class Kind : std::uint8_t {
    number,
    name,  // once resolved: Program::names[index]
    call,  // once resolved: Program::calls[index]
    negation,
    chain,       // operands of one precedence, combined from the left
    comparison,  // a < b <= c, which holds if each neighbouring pair does
    choice,      // condition ? first : second
    // The parser gives none of the following. Resolving names and calls does.
    variable,  // Program::variables[index]
    local,     // argument `index` of the scope that lies `hops` scopes further out
    helper,    // Program::helpers[index]
    unary_function,
    binary_function,
    sum,         // first, last, body
    product,     // first, last, body
    root,        // low, high, body
    derivative,  // point, order, body
  };

  Kind kind = Kind::number;
  double value = 0;
  std::string name{};
  std::size_t primes = 0;  // after the name
  std::vector<Term> operands{};
  Operator joiner = Operator::add;  // in a chain or a comparison: what stands before this operand

  std::size_t index = 0;
  std::size_t hops = 0;
  std::optional<std::size_t> constant{};  // if its value is the same in every evaluation: its number among such terms
};

// Whether it is a comparison, or some joined by && or ||.
bool is_truth_value(const Term& term);

// `words` are as for name_length(). Throws InputError.
Term parse(const std::string& text, const std::vector<std::string>& words = {});

}  // namespace slotq::formula
