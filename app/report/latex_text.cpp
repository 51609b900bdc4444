#include "app/report/latex_text.hpp"

#include <fmt/core.h>
#include <boost/locale/encoding_utf.hpp>
#include <charconv>
#include <map>
#include "app/report/columns.hpp"
#include "io/text.hpp"

namespace slotq::report {
namespace {

// The accented letters that pdfLaTeX can set in its default font encoding.
bool is_settable_letter(char32_t c) {
  constexpr std::u32string_view lacking = U"ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ";
  return c >= U'À' && c <= U'ſ' && lacking.find(c) == std::u32string_view::npos;
}

std::string latex_character(char32_t c) {
  static const std::map<char32_t, const char*> in_mathematics{
      {U'α', "\\alpha"},  {U'β', "\\beta"},     {U'γ', "\\gamma"},   {U'δ', "\\delta"}, {U'ε', "\\varepsilon"},
      {U'ζ', "\\zeta"},   {U'η', "\\eta"},      {U'θ', "\\theta"},   {U'ι', "\\iota"},  {U'κ', "\\kappa"},
      {U'λ', "\\lambda"}, {U'μ', "\\mu"},       {U'ν', "\\nu"},      {U'ξ', "\\xi"},    {U'π', "\\pi"},
      {U'ρ', "\\rho"},    {U'ς', "\\varsigma"}, {U'σ', "\\sigma"},   {U'τ', "\\tau"},   {U'υ', "\\upsilon"},
      {U'φ', "\\varphi"}, {U'χ', "\\chi"},      {U'ψ', "\\psi"},     {U'ω', "\\omega"}, {U'Γ', "\\Gamma"},
      {U'Δ', "\\Delta"},  {U'Θ', "\\Theta"},    {U'Λ', "\\Lambda"},  {U'Ξ', "\\Xi"},    {U'Π', "\\Pi"},
      {U'Σ', "\\Sigma"},  {U'Υ', "\\Upsilon"},  {U'Φ', "\\Phi"},     {U'Ψ', "\\Psi"},   {U'Ω', "\\Omega"},
      {U'µ', "\\mu"},     {U'ϕ', "\\phi"},      {U'ϵ', "\\epsilon"}, {U'×', "\\times"}, {U'·', "\\cdot"},
      {U'÷', "\\div"},    {U'≤', "\\le"},       {U'≥', "\\ge"},      {U'≠', "\\ne"},    {U'∞', "\\infty"},
      {U'−', "-"},        {U'²', "{}^2"},       {U'³', "{}^3"},      {U'<', "<"},       {U'>', ">"},
      {U'|', "|"}};
  static const std::map<char32_t, const char*> in_text{{U'\\', "\\textbackslash{}"},
                                                       {U'^', "\\textasciicircum{}"},
                                                       {U'~', "\\textasciitilde{}"},
                                                       {U'"', "{''}"},
                                                       {U'–', "{--}"},
                                                       {U'—', "{---}"},
                                                       {U'’', "'"},
                                                       {U'‘', "{`}"},
                                                       {U'“', "{``}"},
                                                       {U'”', "{''}"}};
  if (in_mathematics.contains(c)) return fmt::format("${}$", in_mathematics.at(c));
  if (in_text.contains(c)) return in_text.at(c);
  if (c >= U'₀' && c <= U'₉') return fmt::format("${{}}_{}$", static_cast<int>(c - U'₀'));
  if (is_settable_letter(c)) return boost::locale::conv::utf_to_utf<char>(std::u32string(1, c));
  if (c > U'~') return fmt::format("{{[U+{:04X}]}}", static_cast<unsigned>(c));
  const std::string ascii(1, static_cast<char>(c));
  if (std::string_view("#$%&_{}").find(ascii) != std::string_view::npos) return "\\" + ascii;
  // After the end of a row, LaTeX would take [ and * for its arguments. The others form ligatures.
  return std::string_view("[]*`").find(ascii) != std::string_view::npos ? "{" + ascii + "}" : ascii;
}

}  // namespace

std::string latex_text(std::string_view text) {
  std::string latex;
  for (const char32_t c : boost::locale::conv::utf_to_utf<char32_t>(printable(as_utf8(text)))) {
    if (c == U'-' && latex.ends_with('-')) latex += "{}";
    latex += latex_character(c);
  }
  return latex;
}

std::string latex_number(const std::string& cell) {
  if (cell == "inf") return "$\\infty$";
  if (cell.empty() || cell.find_first_not_of("0123456789.e+-<> ") != std::string::npos) return latex_text(cell);
  const std::size_t e = cell.find('e');
  if (e == std::string::npos) return "$" + cell + "$";
  int exponent = 0;
  const std::size_t digits = cell.compare(e, 2, "e+") == 0 ? e + 2 : e + 1;
  std::from_chars(cell.data() + digits, cell.data() + cell.size(), exponent);
  return fmt::format("${}\\times10^{{{}}}$", cell.substr(0, e), exponent);
}

}  // namespace slotq::report
