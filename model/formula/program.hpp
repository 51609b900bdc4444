#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "model/formula/expression.hpp"
#include "model/formula/syntax.hpp"

namespace slotq::formula {

// A user's own function, or without arguments a named value.
struct Helper {
  std::string name;
  std::vector<std::string> arguments;
  Term body{};
};

struct Dictionary {
  std::vector<Helper> helpers;
  std::vector<std::string> words;  // as for name_length()
};

// From a head such as "A(z)" or "r"; the body is left empty. Throws InputError.
Helper helper_with_head(const std::string& head);
// Whether a formula could not tell the two apart.
bool have_same_head(const Helper& first, const Helper& second);

// A function that the caller must supply, such as arrivals.pgf.
struct Call {
  std::string name;
  std::size_t arguments = 0;

  bool operator==(const Call&) const = default;
};

// A formula whose names are resolved, with the helpers that it calls.
struct Program {
  Term root{};
  std::vector<Term> helpers{};  // their bodies
  std::vector<std::string> variables{};
  std::vector<std::string> names{};  // all others that the caller must supply
  std::vector<Call> calls{};
  std::size_t constants = 0;  // the terms that have a Term::constant
  Expression::Domain domain = Expression::Domain::real;
};

// Throws InputError for a call with the wrong arguments, a helper that needs itself, and too deep a nesting.
Program resolve(Term root, const Dictionary& dictionary, std::vector<std::string> variables, Expression::Domain domain);

// The names of the functions that need no definition.
std::vector<std::string> function_names();

}  // namespace slotq::formula
