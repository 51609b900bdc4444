#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "analytic/pgf.hpp"
#include "analytic/solution.hpp"

namespace slotq::analytic {

// A simple dominant pole of a pgf: P(X = n) ~ -residue z^(-n-1), Feyaerts (5.32).
struct Pole {
  double z;
  double residue;

  // Of the product with a function that is regular there and has this value.
  [[nodiscard]] Pole times(double value) const { return {z, residue * value}; }
};

// Quantities that are computed together, by name.
using Pgfs = std::map<std::string, Pgf>;
using PgfsSource = std::function<Pgfs(const Grid&)>;

// Fills a solution from generating functions, within the limits of the options.
class Findings {
 public:
  // Distributions with a power-law tail are listed only for some thousands of values.
  Findings(Solution& solution, const SolveOptions& options, bool power_law)
      : solution_(solution), options_(options), power_law_(power_law) {}

  void metric(const std::string& name, double value, const std::string& method);
  void moments(const std::string& quantity, const Taylor& taylor, const std::string& method);
  // Moments and distribution of a function that is already at hand.
  void listed(const std::string& quantity, const Pgf& pgf, std::size_t valid, const std::string& method);
  void pole(const std::string& quantity, const std::optional<Pole>& pole, const std::string& method);
  void approximation(const std::string& name, double value, const std::string& method);
  void describe(Quantity exact_only) { solution_.exact_only.push_back(std::move(exact_only)); }
  void note(const std::string& text) { solution_.notes.push_back(text); }
  [[nodiscard]] std::optional<double> value_of(const std::string& name) const;

  // Moments and distributions. `what` names the quantities in a note, should they cost too much.
  void quantities(const std::string& what, const std::string& method, const PgfsSource& source);
  void quantity(const std::string& name, const std::string& method, const PgfSource& source);

  // Runs `compute` on a grid of length 0 with a fresh allowance of work; if that runs out it leaves a note and
  // returns false.
  bool attempt(const std::string& what, const std::function<void(const Grid&)>& compute);

  // How many values a distribution is likely to need, by the moments found for it.
  [[nodiscard]] double typical_length(const std::string& quantity) const;
  // The floor of a grid on which probabilities down to tail_to keep their digits.
  [[nodiscard]] double listing_floor() const;

 private:
  // Each attempt lists more values, until the tails are small enough or the work is spent; the first lists about
  // `typical` of them. `fixed_cost` is what the moments took.
  void distributions(const std::string& what, const std::string& method, double typical, double fixed_cost,
                     const PgfsSource& source);
  [[nodiscard]] double list_allowance() const;
  void refine_variances(std::vector<std::string> names, const PgfsSource& source);
  void note_truncation(const std::string& what, std::size_t values, const char* reason);
  void distribution(const std::string& quantity, const Pgf& pgf, std::size_t valid, const std::string& method);

  Solution& solution_;
  SolveOptions options_;
  bool power_law_;
  double spent_on_lists_ = 0;
};

}  // namespace slotq::analytic
