#include "model/expression.hpp"

#include <fmt/core.h>
#include <mpParser.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <numbers>

#include "io/text.hpp"
#include "model/error.hpp"
#include "model/limits.hpp"
#include "model/spelling.hpp"

namespace slotq {
namespace {

// muparserx shares its operators, and their reference counts, between all parsers.
std::recursive_mutex parser_mutex;

bool is_name_character(char c) { return is_ascii_letter(c) || is_ascii_digit(c) || c == '_'; }

[[noreturn]] void refuse_syntax() {
  throw InputError(
      "is not a valid formula. Check its brackets, its operators (a product needs *, a decimal a point) "
      "and the arguments of its functions");
}

// muparserx also knows assignments, strings and matrices; a formula has no use for them.
bool is_formula_symbol(const std::string& text, std::size_t i) {
  const auto among = [](char c, std::string_view set) { return set.find(c) != std::string_view::npos; };
  const bool before_equals = i + 1 < text.size() && text[i + 1] == '=';
  if (text[i] == '=') return before_equals || (i > 0 && among(text[i - 1], "<>=!"));
  return among(text[i], "+-*/^(),<>?:&| \t") || (text[i] == '!' && before_equals);
}

// Renames the variables v0, v1, ..., since muparserx would read `order` as the operator `or` and a rest. Numbers
// become constants, since muparserx would read them in the host program's locale.
std::string with_plain_names(const std::string& text, mup::ParserX& parser, std::vector<std::string>& names) {
  std::string plain;
  for (std::size_t i = 0; i < text.size();) {
    std::size_t end = i;
    while (end < text.size() && (is_name_character(text[end]) || text[end] == '.' || text[end] == '@')) ++end;
    if (end == i) {
      if (!is_formula_symbol(text, i))
        throw InputError(
            fmt::format("has a character at position {} that is no part of a formula. Use numbers, "
                        "params, + - * / ^, round brackets and functions",
                        i + 1));
      plain += text[i++];
      continue;
    }
    const std::string word = text.substr(i, end - i);
    const std::size_t next = text.find_first_not_of(" \t", end);
    if (!is_ascii_letter(word[0]) && word[0] != '_') {
      const LeadingNumber number = leading_number(&text[i]);  // goes past the word if its exponent has a sign
      if (word.find_first_not_of("0123456789.eE") != std::string::npos || number.length < word.size() ||
          std::isinf(number.value))
        refuse_syntax();
      const std::string constant = fmt::format("c{}", i);
      parser.DefineConst(constant, mup::Value(number.value));
      plain += constant + ' ';
      end = i + number.length;
    } else if (next != std::string::npos && text[next] == '(') {
      if (!parser.IsFunDefined(word))
        throw InputError(
            fmt::format("calls \"{}\", which is not a function. There are exp, log, sqrt, abs, min, max "
                        "and the like; for a product write *",
                        word));
      plain += word;
    } else {
      const auto position = std::find(names.begin(), names.end(), word) - names.begin();
      if (position == std::ssize(names)) names.push_back(word);
      plain += fmt::format("v{}", position);
    }
    i = end;
  }
  return plain;
}

}  // namespace

struct Expression::Parsed {
  explicit Parsed(Domain domain)
      : parser(mup::pckCOMMON | (domain == Domain::real ? mup::pckNON_COMPLEX : mup::pckCOMPLEX)) {}

  mup::ParserX parser;
  std::vector<std::string> names;
  std::vector<mup::Value> values;  // the parser holds their addresses
};

Expression::Expression(const std::string& text, Domain domain) {
  if (text.size() > limits::expression_length)
    throw InputError(fmt::format("is longer than {} characters, which is the limit", limits::expression_length));
  const std::lock_guard lock(parser_mutex);
  parsed_.reset(new Parsed(domain));
  mup::ParserX& parser = parsed_->parser;
  const std::string plain = with_plain_names(text, parser, parsed_->names);
  parsed_->values.resize(parsed_->names.size(), mup::Value(0.0));
  try {
    for (std::size_t i = 0; i < parsed_->names.size(); ++i)
      parser.DefineVar(fmt::format("v{}", i), mup::Variable(&parsed_->values[i]));
    parser.SetExpr(plain);
    parser.GetExprVar();  // parses
  } catch (const mup::ParserError&) {
    refuse_syntax();
  }
}

void Expression::Release::operator()(Parsed* parsed) const {
  const std::lock_guard lock(parser_mutex);
  delete parsed;
}

const std::vector<std::string>& Expression::names() const { return parsed_->names; }

void Expression::bind(const Params& values, bool but_z) const {
  for (std::size_t i = 0; i < parsed_->names.size(); ++i) {
    const std::string& name = parsed_->names[i];
    if (but_z && name == "z") continue;
    if (const auto found = values.find(name); found != values.end()) {
      parsed_->values[i] = found->second;
    } else if (name == "pi" || name == "e") {
      parsed_->values[i] = name == "e" ? std::numbers::e : std::numbers::pi;
    } else {
      std::vector<std::string> known;
      for (const auto& entry : values) known.push_back(entry.first);
      throw InputError(fmt::format("uses \"{}\", which is not a param. {}Define it under \"params\"", name,
                                   did_you_mean(name, known)));
    }
  }
}

std::complex<double> Expression::operator()(const Params& values, std::complex<double> z) const {
  const std::lock_guard lock(parser_mutex);
  bind(values, true);
  for (std::size_t i = 0; i < parsed_->names.size(); ++i)
    if (parsed_->names[i] == "z") parsed_->values[i] = z;
  try {
    return parsed_->parser.Eval().GetComplex();
  } catch (const mup::ParserError&) {
    refuse_syntax();
  }
}

double Expression::operator()(const Params& values) const {
  const std::lock_guard lock(parser_mutex);
  bind(values, false);
  try {
    const mup::IValue& result = parsed_->parser.Eval();
    if (result.GetType() == 'b') return result.GetBool() ? 1 : 0;
    const double value = result.GetFloat();
    if (std::isnan(value) || result.GetImag() != 0)
      throw InputError("is not a number (0/0, or the root or logarithm of a negative value). Correct the formula");
    if (std::isinf(value)) throw InputError("is infinite (a division by zero, or an overflow). Correct the formula");
    return value;
  } catch (const mup::ParserError&) {
    refuse_syntax();
  }
}

Function::Function(const std::string& text, std::vector<std::string> variables, Params constants)
    : expression_(std::make_shared<Expression>(text)),
      variables_(std::move(variables)),
      constants_(std::move(constants)) {
  for (const std::string& name : expression_->names())
    if (std::find(variables_.begin(), variables_.end(), name) == variables_.end())
      static_cast<void>(Expression(name)(constants_));
}

double Function::operator()(std::span<const double> arguments) const {
  Params values = constants_;
  for (std::size_t i = 0; i < variables_.size(); ++i) values[variables_[i]] = arguments[i];
  return (*expression_)(values);
}

bool is_param_name(const std::string& name) {
  if (name.empty() || is_ascii_digit(name[0])) return false;
  return std::all_of(name.begin(), name.end(), is_name_character);
}

}  // namespace slotq
