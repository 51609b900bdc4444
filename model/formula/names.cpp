#include "model/formula/names.hpp"

#include <array>

#include "io/text.hpp"
#include "model/formula/expression.hpp"

namespace slotq::formula {
namespace {

struct Letter {
  std::string_view written;
  std::string_view plain;
};

constexpr std::array<Letter, 66> letters{{
    {"α", "alpha"},      {"β", "beta"},       {"γ", "gamma"},   {"δ", "delta"}, {"ε", "epsilon"}, {"ζ", "zeta"},
    {"η", "eta"},        {"θ", "theta"},      {"ι", "iota"},    {"κ", "kappa"}, {"λ", "lambda"},  {"μ", "mu"},
    {"ν", "nu"},         {"ξ", "xi"},         {"ο", "omicron"}, {"π", "pi"},    {"ρ", "rho"},     {"σ", "sigma"},
    {"τ", "tau"},        {"υ", "upsilon"},    {"φ", "phi"},     {"χ", "chi"},   {"ψ", "psi"},     {"ω", "omega"},
    {"Α", "Alpha"},      {"Β", "Beta"},       {"Γ", "Gamma"},   {"Δ", "Delta"}, {"Ε", "Epsilon"}, {"Ζ", "Zeta"},
    {"Η", "Eta"},        {"Θ", "Theta"},      {"Ι", "Iota"},    {"Κ", "Kappa"}, {"Λ", "Lambda"},  {"Μ", "Mu"},
    {"Ν", "Nu"},         {"Ξ", "Xi"},         {"Ο", "Omicron"}, {"Π", "Pi"},    {"Ρ", "Rho"},     {"Σ", "Sigma"},
    {"Τ", "Tau"},        {"Υ", "Upsilon"},    {"Φ", "Phi"},     {"Χ", "Chi"},   {"Ψ", "Psi"},     {"Ω", "Omega"},
    {"\u00B5", "mu"},    {"ϵ", "epsilon"},    {"ϑ", "theta"},   {"ϱ", "rho"},   {"ϕ", "phi"},     {"ς", "sigma"},
    {"\u2206", "Delta"}, {"\u2126", "Omega"}, {"₀", "0"},       {"₁", "1"},     {"₂", "2"},       {"₃", "3"},
    {"₄", "4"},          {"₅", "5"},          {"₆", "6"},       {"₇", "7"},     {"₈", "8"},       {"₉", "9"},
}};

const Letter* leading_letter(std::string_view text) {
  if (is_ascii(text.substr(0, 1))) return nullptr;
  const auto* const found =
      std::find_if(letters.begin(), letters.end(), [&](const Letter& one) { return text.starts_with(one.written); });
  return found == letters.end() ? nullptr : found;
}

// The bytes of the letter, digit or underscore that the text starts with, or 0.
std::size_t character_length(std::string_view text) {
  if (text.empty()) return 0;
  if (is_ascii_letter(text[0]) || is_ascii_digit(text[0]) || text[0] == '_') return 1;
  const Letter* letter = leading_letter(text);
  return letter == nullptr ? 0 : letter->written.size();
}

std::size_t longest_word(std::string_view text, const std::vector<std::string>& words) {
  std::size_t longest = 0;
  for (const std::string& word : words)
    if (text.starts_with(word) && character_length(text.substr(word.size())) == 0)
      longest = std::max(longest, word.size());
  return longest;
}

}  // namespace

std::size_t name_length(std::string_view text, const std::vector<std::string>& words) {
  if (character_length(text) == 0 || is_ascii_digit(text[0])) return 0;
  std::size_t end = 0;
  while (end < text.size()) {
    const bool separates = text[end] == '.' || text[end] == '@';
    const std::size_t step =
        separates ? 1 + longest_word(text.substr(end + 1), words) : character_length(text.substr(end));
    if (step == 0) break;
    end += step;
  }
  return end;
}

std::string plain_spelling(std::string_view name) {
  std::string plain;
  bool in_subscript = false;
  while (!name.empty()) {
    const Letter* letter = leading_letter(name);
    const bool is_subscript = letter != nullptr && is_ascii_digit(letter->plain[0]);
    if (is_subscript && !in_subscript) plain += '_';
    in_subscript = is_subscript;
    plain += letter != nullptr ? letter->plain : name.substr(0, 1);
    name.remove_prefix(letter != nullptr ? letter->written.size() : 1);
  }
  return plain;
}

}  // namespace slotq::formula

bool slotq::is_param_name(const std::string& name) {
  return !name.empty() && formula::name_length(name, {}) == name.size() &&
         name.find_first_of(".@") == std::string::npos;
}
