#pragma once

#include <complex>
#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

// Formulas, as docs/reference/model-file.md describes them. Errors are InputErrors whose message continues a sentence,
// such as "is infinite". All of these classes are cheap to copy, and may be used from several threads at once.
namespace slotq {

namespace formula {
struct Dictionary;
struct Program;
class Compiled;
}  // namespace formula

using Params = std::map<std::string, double>;

// What one model adds to the language: its helpers, and the names of its classes. Null stands for nothing.
using Definitions = std::shared_ptr<const formula::Dictionary>;

class Expression {
 public:
  enum class Domain : std::uint8_t { real, complex };

  // `variables` are the names whose values change from call to call. In the complex domain there is z by default.
  explicit Expression(const std::string& text, Domain domain = Domain::real);
  Expression(const std::string& text, const Definitions& definitions, std::vector<std::string> variables = {},
             Domain domain = Domain::real);

  // The names that it reads, also through helpers. `pi` and `e` have their usual values unless they are given others.
  [[nodiscard]] const std::vector<std::string>& names() const;
  [[nodiscard]] const formula::Program& program() const { return *program_; }

  // The value, which is finite.
  [[nodiscard]] double operator()(const Params& values) const;
  // In the complex domain: the value where its variable stands for this number. It need not be finite.
  [[nodiscard]] std::complex<double> operator()(const Params& values, std::complex<double> z) const;

 private:
  std::shared_ptr<const formula::Program> program_;
};

// A real formula in some variables, whose other names have fixed values. It is made for many calls, and allocates
// nothing unless a sum, a root or a derivative depends on the variables.
class Function {
 public:
  // Throws InputError, as an Expression does, also for a name that is neither a variable nor a constant.
  Function(const std::string& text, std::vector<std::string> variables, const Params& constants,
           const Definitions& definitions = {});

  // The value for these values of the variables, in their order. Throws InputError unless it is finite.
  [[nodiscard]] double operator()(std::span<const double> arguments) const;

 private:
  std::shared_ptr<const formula::Compiled> compiled_;
};

// Latin or Greek letters, digits and underscores, not starting with a digit.
bool is_param_name(const std::string& name);

}  // namespace slotq
