#include "model/read/continuous.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/error.hpp"
#include "model/limits.hpp"
#include "model/read/common.hpp"
#include "model/read/distribution.hpp"
#include "model/spelling.hpp"
#include "model/token_chain.hpp"

namespace slotq {
namespace {

double largest_rate(const std::vector<double>& row) {
  double largest = 0;
  for (const double rate : row) largest = std::max(largest, std::abs(rate));
  return largest;
}

MarkovArrivals read_poisson_process(const Field& field) {
  field.allow_only({"type", "rate"});
  const double rate = read_scale(field["rate"]);
  return {.d0 = {{-rate}}, .d1 = {{rate}}};
}

MarkovArrivals read_map(const Field& field) {
  field.allow_only({"type", "D0", "D1"});
  const Matrix d0 = read_rates(field["D0"], true);
  MarkovArrivals map{.d0 = d0, .d1 = read_rates(field["D1"], false, d0)};
  if (map.d1.size() != map.phases())
    field["D1"].refuse(fmt::format("D0 has {} rows. Give both matrices the same size.", map.phases()));
  const std::vector<Field> rows = field["D0"].items();
  for (std::size_t i = 0; i < map.phases(); ++i) {
    const double diagonal = std::exchange(map.d0[i][i], 0);
    const double outflow = std::accumulate(map.d0[i].begin(), map.d0[i].end(), 0.0) +
                           std::accumulate(map.d1[i].begin(), map.d1[i].end(), 0.0);
    if (!sums_to_zero(rows[i], outflow + diagonal, diagonal))
      rows[i].refuse(
          fmt::format("row {} of D0 + D1 sums to {:.12g}, and each row of a generator sums to 0. Correct "
                      "the entries of that row, or make its diagonal entry in D0 {:.12g}.",
                      i + 1, outflow + diagonal, -outflow));
    map.d0[i][i] = -outflow;
  }
  field.require_one_closed_class(map.generator());
  if (map.rate() == 0)
    field["D1"].refuse("no phase that the process keeps visiting brings an arrival. Give one of them a rate above 0.");
  return map;
}

MarkovArrivals read_markov_arrivals(const Field& field) {
  static const Registry<MarkovArrivals> processes{
      {"poisson", read_poisson_process},
      {"map", read_map},
      // Only whole arrivals may be sessions; they are listed so that a misspelling of them is recognised.
      {"token_sessions",
       [](const Field& nested) -> MarkovArrivals { nested.refuse(R"(sessions start by "poisson" or "map".)"); }},
  };
  refuse_types(field, {"iid", "two_class", "sessions", "trace", "markov", "dbmap", "renewal", "classes"},
               R"(that is a process in slotted time, and this model is continuous. Remove "time": "continuous" from )"
               R"(the model, or use "poisson", "map" or "token_sessions".)");
  return read_by_type(field, processes);
}

ContinuousQueue read_continuous_arrivals(const Field& field) {
  if (!has_type(field, "token_sessions")) return {.arrivals = read_markov_arrivals(field)};
  field.allow_only({"type", "starts", "tokens", "gamma", "theta", "requests"});
  const MarkovArrivals starts = read_markov_arrivals(field["starts"]);
  const auto most_tokens =
      std::min(limits::tokens, limits::token_chain / static_cast<std::int64_t>(starts.phases() * starts.phases()));
  TokenGate gate{.tokens = field["tokens"].integer(1, most_tokens), .gamma = read_scale(field["gamma"])};
  if (field.one_key_of({"theta", "requests"}) == 0) {
    gate.theta = field["theta"].probability();
    if (gate.theta == 1) field["theta"].refuse("a session would then never return its token. Make it less than 1.");
  } else {
    gate.requests = read_distribution(field["requests"], 1);
    if (!std::isfinite(gate.requests->mean()))
      field["requests"].refuse("its mean is infinite, so the tokens have no steady state. A zeta law needs s above 2.");
  }
  return {.arrivals = starts, .gate = gate, .occupancy = token_occupancy(starts, gate)};
}

// The numbers of tokens in use for which this name asks for the content. There are none if it is another name.
std::vector<std::int64_t> read_token_counts(const Field& item, const std::string& name, const TokenGate& gate) {
  constexpr std::int64_t most_laws = 1000;
  const bool all = name == "content_by_tokens";
  if (all && gate.tokens > most_laws)
    item.refuse(fmt::format(R"(it gives a law for each number of tokens in use, and the limit is {} tokens. Name the )"
                            R"(numbers that you need, as in "content.tokens3".)",
                            most_laws));
  std::vector<std::int64_t> counts;
  for (std::int64_t in_use = 0; in_use <= gate.tokens; ++in_use)
    if (all || name == content_with_tokens(in_use)) counts.push_back(in_use);
  return counts;
}

void read_measured_name(const Field& item, ContinuousQueue& queue) {
  const std::string name = lower_case(item.text());
  const std::vector<std::int64_t> counts =
      queue.gate ? read_token_counts(item, name, *queue.gate) : std::vector<std::int64_t>();
  Measured& measured = queue.measured;
  if (name == "wait") {
    measured.wait = true;
  } else if (name == "queue") {
    measured.queue = true;
  } else if (name == "time_to_overflow") {
    if (!queue.capacity) item.refuse(R"(a buffer without a "capacity" never overflows. Set one, or leave this out.)");
    measured.time_to_overflow = true;
  } else if (!counts.empty()) {
    measured.content_by_tokens.insert(measured.content_by_tokens.end(), counts.begin(), counts.end());
  } else {
    std::vector<std::string> names{"wait", "queue", "time_to_overflow"};
    if (queue.gate) names.emplace_back("content_by_tokens");
    item.refuse(fmt::format(
        "this model has no such further quantity. {}In continuous time it can measure: {}{}.",
        did_you_mean(item.text(), names), comma_list(names),
        queue.gate ? fmt::format(", {} to {}", content_with_tokens(0), content_with_tokens(queue.gate->tokens)) : ""));
  }
}

void read_measured(const Field& field, ContinuousQueue& queue) {
  if (field.is_array() && field.document().children.empty()) return;
  for (const Field& item : field.is_array() ? field.items() : std::vector{field}) read_measured_name(item, queue);
  std::vector<std::int64_t>& counts = queue.measured.content_by_tokens;
  std::sort(counts.begin(), counts.end());
  counts.erase(std::unique(counts.begin(), counts.end()), counts.end());
}

double load_at(double rate, const ContinuousQueue& queue) {
  return rate * queue.service.mean() / static_cast<double>(queue.servers);
}

// Bisection, since the load rises with the number of tokens. The queue's own number is unstable.
std::int64_t most_stable_tokens(ContinuousQueue queue) {
  TokenGate& gate = *queue.gate;
  std::int64_t stable = 0;
  std::int64_t unstable = gate.tokens;
  while (unstable - stable > 1) {
    gate.tokens = std::midpoint(stable, unstable);
    queue.occupancy = token_occupancy(queue.arrivals, gate);
    (is_saturated(load_at(arrival_rate(queue), queue)) ? unstable : stable) = gate.tokens;
  }
  return stable;
}

[[noreturn]] void refuse_unstable(const ContinuousQueue& queue, double load) {
  const char* const otherwise = R"(shorten the service, or set a "capacity".)";
  if (!queue.gate) {
    const double rate = queue.arrivals.rate();
    throw UnstableModel("arrivals",
                        fmt::format("come at rate {:.6g}, which makes the load {:.6g}; the queue is unstable unless "
                                    "the load is below 1. Bring the rate below {:.6g}, {}",
                                    rate, load, rate / load, otherwise),
                        load);
  }
  const std::int64_t most = most_stable_tokens(queue);
  const std::string fix = most > 0 ? fmt::format("The largest stable K is {0}. Use at most {0}", most)
                                   : fmt::format("No K is stable, not even 1. Lower gamma or {}",
                                                 queue.gate->requests ? "the number of requests" : "theta");
  throw UnstableModel("arrivals.tokens",
                      fmt::format("is {}, which makes the load {:.6g}; the queue is unstable unless the load is below "
                                  "1. {}, {}",
                                  queue.gate->tokens, load, fix, otherwise),
                      load);
}

// If the load is not known and its bound is 1 or more, the simulation's pilot run must tell whether the queue is
// stable.
void note_unknown_load(const Field& root, Model& model) {
  const double bound = load_at(arrival_rate_bound(*model.continuous()), *model.continuous());
  root.context().warnings.push_back(
      fmt::format("The load is not known, because the Markov chain of the tokens is too large for this law of "
                  "arrivals.requests. It is at most {:.6g}.",
                  bound));
  if (!model.capacity() && is_saturated(bound)) model.of_open_stability = {0};
}

}  // namespace

double read_scale(const Field& field) {
  const double value = field.positive();
  if (value > limits::time_scale || value < 1 / limits::time_scale)
    field.refuse(fmt::format("it must lie between {:g} and {:g}. Choose another unit of time.", 1 / limits::time_scale,
                             limits::time_scale));
  return value;
}

Matrix read_rates(const Field& field, bool negative_diagonal, const Matrix& beside) {
  const std::vector<Field> rows = field.items(limits::matrix_order);
  Matrix matrix;
  for (const Field& row : rows) {
    const std::vector<Field> entries = row.items();
    if (entries.size() != rows.size())
      row.refuse(fmt::format("the matrix has {0} rows, so each row must have {0} entries.", rows.size()));
    std::vector<double> rates;
    for (const Field& entry : entries) rates.push_back(entry.number());
    const std::size_t from = matrix.size();
    const double scale = std::max(largest_rate(rates), from < beside.size() ? largest_rate(beside[from]) : 0);
    for (std::size_t to = 0; to < rates.size(); ++to) {
      if (negative_diagonal && to == from) continue;
      const bool is_zero = rates[to] <= 0 && rates[to] >= -rounding_slack * scale;
      rates[to] = is_zero || entries[to].non_negative() == 0 ? 0 : read_scale(entries[to]);
    }
    matrix.push_back(rates);
  }
  return matrix;
}

bool sums_to_zero(const Field& row, double sum, double diagonal) {
  if (std::abs(sum) <= limits::silent_miss * std::abs(diagonal)) return true;
  if (std::abs(sum) > (limits::mended_miss + limits::silent_miss) * std::abs(diagonal)) return false;
  row.context().warnings.push_back(
      fmt::format("{} makes its row of the generator sum to {:.6g}; the diagonal entry was moved to make that 0.",
                  row.path(), sum));
  return true;
}

bool has_type(const Field& field, std::string_view type) {
  const auto name = field.is_object() ? field.find("type") : std::nullopt;
  return name && lower_case(name->document().text) == type;
}

Model read_continuous_model(const Field& root) {
  for (const char* part : {"line", "discipline", "policy", "admission", "batch", "patience", "then"})
    if (const auto slotted = root.find(part))
      slotted->refuse(
          "only a slotted model has this part. Remove it: continuous time serves in order of arrival. "
          R"(Or remove "time": "continuous" from the model.)");
  allow_parts(root, {"servers", "measure"});
  ContinuousQueue queue = read_continuous_arrivals(root["arrivals"]);
  const auto service = root.find("service");
  queue.service =
      service ? read_continuous_service(*service) : SemiMarkovService{.transitions = {{1.0}}, .times = {FixedTime{1}}};

  queue.capacity = read_capacity(root);
  queue.servers = read_servers(root).count;
  if (const auto measure = root.find("measure")) read_measured(*measure, queue);
  Model model{.queue = queue, .load = load_at(arrival_rate(queue), queue)};
  if (const auto transient = root.find("transient"))
    model.transient = read_transient(*transient, model.capacity(), queue.service.states(),
                                     [](const Field& time) { return time.non_negative() == 0 ? 0 : read_scale(time); });
  if (!queue.has_known_rate()) note_unknown_load(root, model);
  if (!model.capacity() && is_saturated(model.load)) refuse_unstable(queue, model.load);
  return model;
}

}  // namespace slotq
