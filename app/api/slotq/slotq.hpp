#pragma once

#include <atomic>
#include <cstdint>
#include <map>
#include <memory>
#include <nlohmann/json.hpp>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

// The C++ interface of slotq, and its only public header. Link with the CMake target slotq::slotq. Every function may
// be called from several threads at once. docs/reference/api.md has an example.
namespace slotq::api {

using Json = nlohmann::ordered_json;

// A bad model or option, with the program's message. Other failures are other std::exceptions.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A valid model. Each way of making one throws InputError.
class Model {
 public:
  using Params = std::map<std::string, double>;  // replace those of the model

  static Model load(const std::string& path, const Params& params = {});
  // These two find data files relative to the working folder.
  static Model parse(const std::string& text, const Params& params = {});
  static Model build(const Json& description, const Params& params = {});

  // The same model with other values for some params.
  [[nodiscard]] Model with(const Params& params) const;

  // The same model, asking for these further quantities too, such as "wait".
  [[nodiscard]] Model measuring(const std::vector<std::string>& quantities) const;

  [[nodiscard]] double offered_load() const;

 private:
  friend struct Access;
  friend struct StudyAccess;
  struct State;
  explicit Model(std::shared_ptr<const State> state) : state_(std::move(state)) {}
  std::shared_ptr<const State> state_;
};

// Each stands for the flag of its name, and has that flag's default if it is not set.
struct Options {
  std::optional<std::uint64_t> seed{};
  std::optional<double> slots{};
  std::optional<double> duration{};
  std::optional<std::int64_t> replications{};
  std::optional<double> warmup{};
  std::optional<double> precision{};
  std::optional<std::string> precision_of{};
  std::optional<double> rare{};
  std::optional<double> rare_effort{};
  std::optional<double> tail_to{};
  std::optional<double> work_limit{};
  std::optional<int> threads{};
  const std::atomic<bool>* stop = nullptr;  // once true, simulating and solving end with a partial result
  // Only sweep(), check() and optimize() take these two, and only check() takes the tolerance.
  bool exact_only = false;
  bool sim_only = false;
  std::optional<double> tolerance{};
};

struct Estimate {
  double value;
  double std_error;
  double low;  // the 95% interval
  double high;
  std::string warning;  // why the error bar cannot be trusted; empty if it can
};

enum class Verdict : std::uint8_t { agree, disagree, inconclusive };

class Result {
 public:
  // By a metric's name, such as "delay.mean"; nothing if that side does not give it.
  [[nodiscard]] std::optional<double> exact(const std::string& metric) const;
  [[nodiscard]] std::optional<Estimate> simulated(const std::string& metric) const;
  // Nothing unless two sides were compared.
  [[nodiscard]] std::optional<Verdict> verdict() const;

  // All of it, with the distributions: what the program's --json prints.
  [[nodiscard]] const Json& json() const;
  // The verdict and the main figures, as the program prints them; and every figure, as with --all.
  [[nodiscard]] std::string table() const;
  [[nodiscard]] std::string full_table() const;

 private:
  friend struct Access;
  struct State;
  explicit Result(std::shared_ptr<const State> state) : state_(std::move(state)) {}
  std::shared_ptr<const State> state_;
};

Result simulate(const Model& model, const Options& options = {});
// Throws std::runtime_error if nothing exact is known, unless it was stopped.
Result solve(const Model& model, const Options& options = {});
// The exact side of the first against the simulated side of the second, which must be of the same model.
Result compare(const Result& solved, const Result& simulated);
// All three.
Result run(const Model& model, const Options& options = {});

// The values of one param. A grid is every combination of its axes, with the last changing fastest.
struct Axis {
  std::string param;
  std::vector<double> values;
};
using Grid = std::vector<Axis>;

// Formulas over the metrics and the params, such as "delay.mean + 2*K" and "loss <= 1e-9".
struct Goal {
  std::string maximize{};  // give this or the next
  std::string minimize{};
  std::vector<std::string> subject_to{};
};

// One point of a study. The maps go by the names of the metrics.
struct Point {
  Model::Params params;
  std::string error;  // why it has no figures, such as an unstable load; empty if it has some
  std::map<std::string, double> exact;
  std::map<std::string, Estimate> simulated;
  std::optional<Verdict> verdict;   // on the point's own two sides
  std::optional<double> objective;  // in optimize()
  bool feasible = true;
};

struct Claim {
  std::string text;
  Verdict verdict;
  std::vector<std::string> hints;  // the usual slips under which a failed claim would hold
};

// The result of sweep(), check() or optimize().
class Study {
 public:
  // In the order of the grid, model by model. Without a grid each model has one point.
  [[nodiscard]] const std::vector<Point>& points() const;
  // Of check(): the claims that it was given, and then those of the model file.
  [[nodiscard]] const std::vector<Claim>& claims() const;
  // Of optimize(); nothing if no point is feasible.
  [[nodiscard]] const std::optional<Point>& best() const;
  // On all the points and claims together; nothing if nothing was compared.
  [[nodiscard]] std::optional<Verdict> verdict() const;

  // As for a Result.
  [[nodiscard]] const Json& json() const;
  [[nodiscard]] std::string table() const;
  [[nodiscard]] std::string full_table() const;

 private:
  friend struct StudyAccess;
  struct State;
  explicit Study(std::shared_ptr<const State> state) : state_(std::move(state)) {}
  std::shared_ptr<const State> state_;
};

// Runs the model at every point of the grid. An unstable or invalid point gets an error, and the others go on.
Study sweep(const Model& model, const Grid& over, const Options& options = {});
// The same for several models. json() has the differences of each from the first.
Study sweep(const std::vector<Model>& models, const Grid& over, const Options& options = {});
// Tests claims such as "delay.mean = 1/(1-rho)". A failed claim does not throw: see verdict().
Study check(const Model& model, const std::vector<std::string>& claims, const Grid& over = {},
            const Options& options = {});
// Finds the best feasible point of the grid.
Study optimize(const Model& model, const Grid& over, const Goal& goal, const Options& options = {});

}  // namespace slotq::api
