// Holds the solvers to a Markov chain that is written straight from the rules of a slot.
#include <map>
#include <optional>
#include <tuple>

#include "tests/analytic/iid/solved.hpp"

namespace slotq::testing::iid {
namespace {

// One class, bounded laws and a capacity.
class SlotChain {
 public:
  explicit SlotChain(const Model& model)
      : arrivals_(std::get<IidArrivals>(model.slotted()->arrivals).count),
        service_(model.slotted()->service.of(low_class)),
        access_(model.slotted()->line.access.front()),
        policy_(model.slotted()->policy.value_or(Policy{1, std::nullopt})),
        capacity_(model.capacity().value()) {
    settle(law_, {.content = model.transient ? model.transient->content : 0}, true, 1);
  }

  void step() {
    std::map<State, double> next;
    lost_ = 0;
    for (const auto& [state, chance] : law_) {
      State served = state;
      if (state.needed > 0 && --served.needed == 0) --served.content;
      arrive(next, served, state.needed > 0, chance * access_);
      if (access_ < 1) arrive(next, state, state.needed > 0, chance * (1 - access_));
    }
    law_ = std::move(next);
  }

  [[nodiscard]] double loss() const { return lost_ / arrivals_.mean(); }
  [[nodiscard]] double chance_of_content(std::int64_t n) const {
    double sum = 0;
    for (const auto& [state, chance] : law_) sum += state.content == n ? chance : 0;
    return sum;
  }
  [[nodiscard]] double chance_of_serving() const {
    double sum = 0;
    for (const auto& [state, chance] : law_) sum += state.needed > 0 ? chance : 0;
    return sum;
  }

 private:
  struct State {
    std::int64_t content = 0;
    std::int64_t needed = 0;  // slots of access that the packet in the server still needs
    std::int64_t waited = 0;  // by the first packet, while the server is off
    bool operator<(const State& other) const {
      return std::tie(content, needed, waited) < std::tie(other.content, other.needed, other.waited);
    }
  };

  void arrive(std::map<State, double>& next, const State& state, bool on, double chance) {
    for (std::int64_t count = 0; count <= arrivals_.max().value(); ++count) {
      State after = state;
      after.content = std::min(capacity_, state.content + count);
      lost_ += chance * arrivals_.pmf(count) * static_cast<double>(state.content + count - after.content);
      if (!on && state.content > 0 && policy_.t) ++after.waited;
      const bool goes_on = (policy_.n && after.content >= *policy_.n) || after.waited == policy_.t;
      settle(next, after, on || goes_on, chance * arrivals_.pmf(count));
    }
  }

  void settle(std::map<State, double>& next, const State& state, bool on, double chance) const {
    if (state.content == 0 || state.needed > 0 || !on) {
      next[state] += chance;
      return;
    }
    for (std::int64_t needed = 1; needed <= service_.max().value(); ++needed)
      next[{state.content, needed, 0}] += chance * service_.pmf(needed);
  }

  Distribution arrivals_;
  Distribution service_;
  double access_;
  Policy policy_;
  std::int64_t capacity_;
  std::map<State, double> law_;
  double lost_ = 0;
};

void check_content(const Solved& solved, const std::string& quantity, const SlotChain& chain) {
  INFO(quantity);
  const std::vector<double>& pmf = solved.law(quantity).pmf;
  for (std::size_t n = 0; n < pmf.size(); ++n)
    CHECK(pmf[n] == within(1e-9, chain.chance_of_content(static_cast<std::int64_t>(n))));
  CHECK(solved.pgf(quantity, 1) == within(1e-12, 1));
}

}  // namespace

TEST_CASE("content, loss and transients with a capacity are those of the chain of single slots") {
  const std::string service = R"({"type": "pmf", "p": [0, 0.6, 0.1, 0.3]})";
  for (const char* arrivals : {"[0.8, 0.1, 0.06, 0.04]", "[0.3, 0, 0.7]", "[0.9999, 0.00009, 0.00001]"})
    for (const std::string& part :
         {capacity(1), capacity(9), capacity(5) + R"(, "line": {"access": 0.8})", capacity(6) + policy(4, 3),
          capacity(3) + policy(5, 4), capacity(4) + R"(, "policy": {"T": 2}, "line": {"access": 0.9})"}) {
      const std::string model = one_class(fmt::format(R"({{"type": "pmf", "p": {}}})", arrivals), service) + part +
                                R"(, "transient": {"times": [2, 17], "content": 1})";
      INFO(model);
      const Solved solved(model, {.tail_to = 1e-25});
      SlotChain chain(read_model("{" + model + "}"));
      for (int slot = 1; slot <= 1500; ++slot) {
        chain.step();
        if (slot == 2 || slot == 17) check_content(solved, fmt::format("content@{}", slot), chain);
      }
      check_content(solved, "content", chain);
      CHECK(solved["loss"] == within(1e-9, chain.loss()));
      CHECK(solved["content.mean"] == within(1e-9, solved["throughput"] * solved["delay.mean"]));
      if (part.find("policy") != std::string::npos)
        CHECK(solved["phase.serving.probability"] == within(1e-9, chain.chance_of_serving()));
    }
}

TEST_CASE("policies with batches have the content of the chain of single slots") {
  for (const std::string& part : {policy(5, 6), std::string(R"(, "policy": {"N": 4})"),
                                  std::string(R"(, "policy": {"T": 3}, "line": {"access": 0.9})")}) {
    const std::string model = one_class(R"({"type": "pmf", "p": [0.85, 0.05, 0.1]})", "1") + part;
    INFO(model);
    const Solved solved(model, {.tail_to = 1e-14});
    SlotChain chain(read_model("{" + model + capacity(40) + "}"));
    for (int slot = 0; slot < 800; ++slot) chain.step();
    check_content(solved, "content", chain);
    CHECK(solved["content.mean"] == within(1e-9, 0.25 * solved["delay.mean"]));
  }
}

}  // namespace slotq::testing::iid
