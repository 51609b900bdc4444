#pragma once

#include <complex>
#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace slotq {

using Params = std::map<std::string, double>;

// An arithmetic formula over named numbers: + - * / ^, comparisons, `c ? a : b`, brackets and the usual
// functions. Errors are InputErrors whose message continues a sentence, such as "divides by zero".
// A name may hold full stops and @, as a metric's does.
class Expression {
 public:
  enum class Domain : std::uint8_t { real, complex };

  explicit Expression(const std::string& text, Domain domain = Domain::real);

  // The names that it reads. `pi` and `e` have their usual values unless the caller gives them others.
  [[nodiscard]] const std::vector<std::string>& names() const;

  // The value, which is finite.
  [[nodiscard]] double operator()(const Params& values) const;
  // In the complex domain: the value where the name z stands for this number. It need not be finite.
  [[nodiscard]] std::complex<double> operator()(const Params& values, std::complex<double> z) const;

 private:
  void bind(const Params& values, bool but_z) const;

  struct Parsed;
  struct Release {
    void operator()(Parsed* parsed) const;
  };
  std::unique_ptr<Parsed, Release> parsed_;
};

// A real formula in some variables, whose other names have fixed values. It is made for many calls, from any thread.
class Function {
 public:
  // Throws InputError, as an Expression does, also for a name that is neither a variable nor a constant.
  Function(const std::string& text, std::vector<std::string> variables, Params constants);

  // The value for these values of the variables, in their order. Throws InputError unless it is finite.
  [[nodiscard]] double operator()(std::span<const double> arguments) const;

 private:
  std::shared_ptr<const Expression> expression_;
  std::vector<std::string> variables_;
  Params constants_;
};

// Letters, digits and underscores, not starting with a digit.
bool is_param_name(const std::string& name);

}  // namespace slotq
