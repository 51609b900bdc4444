#include <doctest/doctest.h>

#include <cmath>
#include <future>
#include <slotq/slotq.hpp>

namespace {

namespace sq = slotq::api;

const std::string queue_file = SLOTQ_SOURCE_DIR "/configs/gi-gi-1.json";

TEST_CASE("compare of the two sides is run") {
  const sq::Model model = sq::Model::load(queue_file, {{"rho", 0.5}});
  const sq::Options options{.seed = 7, .slots = 1e6};
  const sq::Result whole = sq::run(model, options);
  const sq::Result joined = sq::compare(sq::solve(model), sq::simulate(model, options));
  CHECK(whole.verdict() == sq::Verdict::agree);
  for (const char* key : {"command", "request", "metrics", "verdict"})
    CHECK(joined.json()[key].dump() == whole.json()[key].dump());
  CHECK(whole.table().find("Verdict: agree") != std::string::npos);
}

TEST_CASE("a built model with other params has the mean delay of the Poisson queue") {
  const sq::Model model = sq::Model::build(
      {{"params", {{"rho", 0.1}}}, {"arrivals", {{"type", "iid"}, {"count", {{"type", "poisson"}, {"mean", "rho"}}}}}});
  const sq::Result solved = sq::solve(model.with({{"rho", 0.8}}));
  CHECK(solved.exact("delay.mean").value() == doctest::Approx(1 + 0.8 / 2 / 0.2));
  CHECK(model.offered_load() == 0.1);
  CHECK(!solved.simulated("delay.mean"));
  CHECK(!solved.verdict());
  const sq::Estimate estimate = sq::simulate(model, {.slots = 1e6}).simulated("delay.mean").value();
  CHECK(std::abs(estimate.value - (1 + 0.1 / 2 / 0.9)) < 4 * estimate.std_error);
}

TEST_CASE("bad input is an InputError with the program's message") {
  const sq::Model model = sq::Model::load(queue_file);
  CHECK_THROWS_WITH_AS(sq::Model::parse(R"({"arivals": 1})"), doctest::Contains("Did you mean"), sq::InputError);
  CHECK_THROWS_WITH_AS(static_cast<void>(model.with({{"rho", 2}})), doctest::Contains("unstable"), sq::InputError);
  CHECK_THROWS_WITH_AS(sq::run(model, {.slots = -1}), doctest::Contains("--slots"), sq::InputError);
  CHECK_THROWS_WITH_AS(sq::compare(sq::solve(model), sq::simulate(model.with({{"rho", 0.5}}), {.slots = 1e3})),
                       doctest::Contains("different models"), sq::InputError);
}

TEST_CASE("a stopped simulation is partial") {
  const std::atomic<bool> stop = true;
  CHECK(sq::simulate(sq::Model::load(queue_file), {.slots = 1e17, .stop = &stop}).json()["partial"] == true);
}

TEST_CASE("a stopped solution is partial") {
  const std::atomic<bool> stop = true;
  const sq::Result stopped = sq::solve(sq::Model::load(queue_file), {.stop = &stop});
  CHECK(stopped.json().value("partial", false));
  CHECK(!stopped.exact("delay.mean"));
}

TEST_CASE("several threads may read and solve at once") {
  const auto mean = [] {
    double sum = 0;
    for (int i = 0; i < 50; ++i) sum += sq::solve(sq::Model::load(queue_file)).exact("delay.mean").value();
    return sum / 50;
  };
  std::future<double> other = std::async(std::launch::async, mean);
  CHECK(mean() == doctest::Approx(9.75));
  CHECK(other.get() == doctest::Approx(9.75));
}

}  // namespace
