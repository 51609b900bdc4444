// The grammar, on PEGTL. It never goes back on a rule that has begun: what cannot go on is refused at once. So the
// actions can build the tree on a stack.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <tao/pegtl.hpp>

#include "io/text.hpp"
#include "model/error.hpp"
#include "model/formula/names.hpp"
#include "model/formula/syntax.hpp"
#include "model/limits.hpp"

namespace slotq::formula {
namespace {

namespace peg = tao::pegtl;

struct Symbol {
  std::string_view written;
  Operator meaning;
};

// A symbol stands before those that are the start of it. The last ones come from text that was pasted from a paper.
constexpr std::array<Symbol, 27> symbols{{
    {"||", Operator::logical_or}, {"&&", Operator::logical_and}, {"|", Operator::bit_or},
    {"&", Operator::bit_and},     {"==", Operator::equal},       {"!=", Operator::unequal},
    {"<<", Operator::shift_left}, {">>", Operator::shift_right}, {"<=", Operator::at_most},
    {">=", Operator::at_least},   {"<", Operator::less},         {">", Operator::greater},
    {"+", Operator::add},         {"-", Operator::subtract},     {"*", Operator::multiply},
    {"/", Operator::divide},      {"−", Operator::subtract},     {"–", Operator::subtract},
    {"×", Operator::multiply},    {"·", Operator::multiply},     {"⋅", Operator::multiply},
    {"∗", Operator::multiply},    {"÷", Operator::divide},       {"∕", Operator::divide},
    {"≤", Operator::at_most},     {"≥", Operator::at_least},     {"≠", Operator::unequal},
}};

// By the enumerators of Operator. The higher one binds first.
int precedence_of(Operator op) {
  constexpr std::array precedences{0, 1, 2, 3, 4, 4, 5, 5, 5, 5, 6, 6, 7, 7, 8, 8, 9};
  return precedences[static_cast<std::size_t>(op)];
}

// Gives operands with their joiners the shape that precedence asks for. The result keeps the first one's joiner.
Term grouped(std::vector<Term> row) {
  if (row.size() == 1) return std::move(row.front());
  const auto binds_later = [](const Term& a, const Term& b) {
    return precedence_of(a.joiner) < precedence_of(b.joiner);
  };
  const Operator loosest = std::min_element(row.begin() + 1, row.end(), binds_later)->joiner;
  Term whole{.kind = Term::Kind::chain, .joiner = row.front().joiner};
  std::vector<Term> part;
  for (Term& term : row) {
    if (!part.empty() && precedence_of(term.joiner) == precedence_of(loosest))
      whole.operands.push_back(grouped(std::exchange(part, {})));
    part.push_back(std::move(term));
  }
  whole.operands.push_back(grouped(std::move(part)));
  // In a == b == (c < d) the last == compares two truth values.
  if (is_comparison(loosest) && !(whole.operands.size() > 2 && is_truth_value(whole.operands.back())))
    whole.kind = Term::Kind::comparison;
  return whole;
}

struct Builder {
  const std::string& text;
  const std::vector<std::string>& words;
  std::vector<Term> terms{};
  std::vector<std::size_t> starts{};  // in `terms`, of the lists that are open
  std::vector<Operator> operators{};  // that wait for their right operands
  std::size_t nesting = 0;

  std::vector<Term> take(std::size_t count) {
    const auto first = terms.end() - static_cast<std::ptrdiff_t>(count);
    std::vector<Term> taken(std::make_move_iterator(first), std::make_move_iterator(terms.end()));
    terms.erase(first, terms.end());
    return taken;
  }

  std::vector<Term> take_list() {
    const std::size_t start = starts.back();
    starts.pop_back();
    return take(terms.size() - start);
  }

  void wrap(Term::Kind kind, std::size_t operands) { terms.push_back({.kind = kind, .operands = take(operands)}); }

  void raise() {
    terms.back().joiner = Operator::raise;
    wrap(Term::Kind::chain, 2);
  }

  [[noreturn]] void refuse(const char* at, std::string_view fix) const {
    const auto starts_character = [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80U; };
    const char* const end = text.data() + text.size();
    if (at == end) throw InputError(fmt::format("is not a valid formula: it ends too soon. {}", fix));
    throw InputError(fmt::format("is not a valid formula: \"{}\" cannot stand at position {}. {}",
                                 as_utf8({at, std::find_if(at + 1, end, starts_character)}),
                                 std::count_if(text.data(), at, starts_character) + 1, fix));
  }
};

// A rule that is written as a function. That gives the number of bytes that it takes, or 0 to fail.
template <std::size_t (*Take)(std::string_view rest, Builder&)>
struct Scanned {
  using rule_t = Scanned;
  using subs_t = peg::empty_list;

  template <peg::apply_mode, peg::rewind_mode, template <class...> class, template <class...> class, class Input>
  static bool match(Input& in, Builder& builder) {
    const std::size_t length = Take({in.current(), in.size()}, builder);
    in.bump(length);
    return length > 0;
  }
};

std::size_t take_name(std::string_view rest, Builder& builder) {
  const std::size_t length = name_length(rest, builder.words);
  if (length > 0) builder.terms.push_back({.kind = Term::Kind::name, .name = std::string(rest.substr(0, length))});
  return length;
}

std::size_t take_operator(std::string_view rest, Builder& builder) {
  for (const Symbol& symbol : symbols) {
    if (!rest.starts_with(symbol.written)) continue;
    builder.operators.push_back(symbol.meaning);
    return symbol.written.size();
  }
  return 0;
}

std::size_t take_superscript(std::string_view rest, Builder& builder) {
  constexpr std::array<std::string_view, 10> digits{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  std::size_t length = 0;
  double exponent = 0;
  const auto is_next = [&](std::string_view digit) { return rest.substr(length).starts_with(digit); };
  while (std::any_of(digits.begin(), digits.end(), is_next)) {
    const auto* const digit = std::find_if(digits.begin(), digits.end(), is_next);
    exponent = 10 * exponent + static_cast<double>(digit - digits.begin());
    length += digit->size();
  }
  if (length == 0) return 0;
  builder.terms.push_back({.value = exponent});
  builder.raise();
  return length;
}

std::size_t refuse_missing_operand(std::string_view rest, Builder& builder) {
  builder.refuse(rest.data(), "A number, a name or an opening bracket must come there");
}

// After a whole operand, where `Wanted` or an operator must come.
template <char Wanted>
std::size_t refuse_sequel(std::string_view rest, Builder& builder) {
  const char* const at = rest.data();
  const std::string_view next = rest.substr(0, 1);
  if (name_length(rest, {}) > 0 || next.find_first_of("0123456789([{") == 0)
    builder.refuse(at, "An operator must come there; a product needs *");
  if (next == "=") builder.refuse(at, "To compare two values write ==");
  if (next == ",") builder.refuse(at, "A decimal needs a point");
  if (Wanted != '\0') builder.refuse(at, fmt::format("An operator or \"{}\" must come there", Wanted));
  if (next.find_first_of(")]}") == 0) builder.refuse(at, "No bracket is open there");
  builder.refuse(at, "Use numbers, names, + - * / ^, brackets and functions");
}

namespace rule {

template <char Wanted>
struct Expect : peg::sor<peg::one<Wanted>, Scanned<refuse_sequel<Wanted>>> {};

// These match nothing, and are there for their actions.
struct StartList : peg::success {};
struct Descend : peg::success {};
struct Ascend : peg::success {};

struct Formula;
struct Signed;

struct Gap : peg::star<peg::utf8::one<' ', '\t', '\n', '\r', 0xA0, 0x2009, 0x202F>> {};
struct Digits : peg::plus<peg::digit> {};
struct Mantissa
    : peg::sor<peg::seq<Digits, peg::opt<peg::one<'.'>, peg::opt<Digits>>>, peg::seq<peg::one<'.'>, Digits>> {};
struct Literal : peg::seq<Mantissa, peg::opt<peg::one<'e', 'E'>, peg::opt<peg::one<'+', '-'>>, Digits>> {};

template <class Inside>
struct Bracketed : peg::sor<peg::seq<peg::one<'('>, Inside, Expect<')'>>, peg::seq<peg::one<'['>, Inside, Expect<']'>>,
                            peg::seq<peg::one<'{'>, Inside, Expect<'}'>>> {};

struct Prime : peg::utf8::one<'\'', 0x2032, 0x2019> {};
struct DoublePrime : peg::utf8::one<0x2033> {};
struct ArgumentList : peg::seq<StartList, peg::list<Formula, peg::one<','>>> {};
struct Reference
    : peg::seq<Scanned<take_name>, peg::star<peg::sor<Prime, DoublePrime>>, Gap, peg::opt<Bracketed<ArgumentList>>> {};
struct Primary : peg::sor<Literal, Reference, Bracketed<Formula>, Scanned<refuse_missing_operand>> {};

struct Factorial : peg::seq<peg::one<'!'>, peg::not_at<peg::one<'='>, peg::not_at<peg::one<'='>>>> {};
struct Exponent : peg::seq<peg::one<'^'>, Signed> {};
struct Power
    : peg::seq<Primary, Gap, peg::opt<Factorial>, Gap, peg::opt<peg::sor<Exponent, Scanned<take_superscript>>>, Gap> {};
struct Negation : peg::seq<peg::utf8::one<'-', 0x2212, 0x2013>, Signed> {};
struct Signed : peg::seq<Descend, Gap, peg::sor<Negation, peg::seq<peg::one<'+'>, Signed>, Power>, Ascend> {};

struct Continuation : peg::seq<Scanned<take_operator>, Signed> {};
struct Operations : peg::seq<StartList, Signed, peg::star<Continuation>> {};
struct Branches : peg::seq<peg::one<'?'>, Descend, Formula, Expect<':'>, Formula, Ascend> {};
struct Formula : peg::seq<Operations, peg::opt<Branches>> {};
struct Whole : peg::seq<Formula, peg::sor<peg::eof, Scanned<refuse_sequel<'\0'>>>> {};

}  // namespace rule

template <class Rule>
struct Build : peg::nothing<Rule> {};

template <>
struct Build<rule::StartList> {
  static void apply0(Builder& builder) { builder.starts.push_back(builder.terms.size()); }
};

template <>
struct Build<rule::Descend> {
  static void apply0(Builder& builder) {
    ++builder.nesting;
    if (builder.nesting > limits::formula_nesting)
      throw InputError(fmt::format("is nested more than {} deep, which is the limit", limits::formula_nesting));
  }
};

template <>
struct Build<rule::Ascend> {
  static void apply0(Builder& builder) { --builder.nesting; }
};

template <>
struct Build<rule::Literal> {
  template <class Input>
  static void apply(const Input& in, Builder& builder) {
    const double value = leading_number(in.string().c_str()).value;
    if (std::isinf(value)) builder.refuse(in.begin(), "A number must be below 1.8e308");
    builder.terms.push_back({.value = value});
  }
};

template <>
struct Build<rule::Prime> {
  static void apply0(Builder& builder) { ++builder.terms.back().primes; }
};

template <>
struct Build<rule::DoublePrime> {
  static void apply0(Builder& builder) { builder.terms.back().primes += 2; }
};

template <>
struct Build<rule::ArgumentList> {
  static void apply0(Builder& builder) {
    std::vector<Term> arguments = builder.take_list();
    builder.terms.back().kind = Term::Kind::call;
    builder.terms.back().operands = std::move(arguments);
  }
};

template <>
struct Build<rule::Factorial> {
  static void apply0(Builder& builder) {
    builder.wrap(Term::Kind::call, 1);
    builder.terms.back().name = "factorial";
  }
};

template <>
struct Build<rule::Exponent> {
  static void apply0(Builder& builder) { builder.raise(); }
};

template <>
struct Build<rule::Negation> {
  static void apply0(Builder& builder) { builder.wrap(Term::Kind::negation, 1); }
};

template <>
struct Build<rule::Continuation> {
  static void apply0(Builder& builder) {
    builder.terms.back().joiner = builder.operators.back();
    builder.operators.pop_back();
  }
};

template <>
struct Build<rule::Operations> {
  static void apply0(Builder& builder) { builder.terms.push_back(grouped(builder.take_list())); }
};

template <>
struct Build<rule::Branches> {
  static void apply0(Builder& builder) { builder.wrap(Term::Kind::choice, 3); }
};

}  // namespace

bool is_truth_value(const Term& term) {
  return term.kind == Term::Kind::comparison || (term.kind == Term::Kind::chain && is_logical(term.operands[1].joiner));
}

Term parse(const std::string& text, const std::vector<std::string>& words) {
  if (text.size() > limits::expression_length)
    throw InputError(fmt::format("is longer than {} characters, which is the limit", limits::expression_length));
  Builder builder{text, words};
  peg::memory_input<peg::tracking_mode::lazy> input(text.data(), text.size(), "");
  peg::parse<rule::Whole, Build>(input, builder);
  return std::move(builder.terms.front());
}

}  // namespace slotq::formula
