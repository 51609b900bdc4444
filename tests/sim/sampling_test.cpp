#include <doctest/doctest.h>

#include <cmath>

#include "sim/random/variates.hpp"
#include "sim/tuned/counters/block_counter.hpp"

namespace slotq::sim {
namespace {

// Whether `hits` of `draws` is within five standard errors of this probability.
bool plausible(double hits, double draws, double probability) {
  return std::abs(hits - draws * probability) <= 5 * std::sqrt(draws * probability * (1 - probability));
}

TEST_CASE("the vector lanes give the sequence of pcg-cpp") {
  for (const Kernels* kernels : available_kernels()) {
    INFO(std::string(kernels->name));
    Pcg lanes(42U, 54U);
    pcg64_once_insecure original(42U, 54U);
    Block words;
    for (const std::size_t n : {64, 0, 640}) {
      kernels->random_words(lanes, words.reserve(n), n);
      for (std::size_t i = 0; i < n; i += 2)
        REQUIRE((static_cast<std::uint64_t>(static_cast<std::uint32_t>(words[i + 1])) << 32U |
                 static_cast<std::uint32_t>(words[i])) == original());
    }
  }
}

TEST_CASE("draws follow their law, with a table and without") {
  const std::vector<Distribution> laws{
      Distribution(law::Poisson{0.6}),
      Distribution(law::Poisson{1e6}),
      Distribution(law::Geometric{30}, 1),
      Distribution(law::Geometric{1e7}),
      Distribution(law::Binomial{100'000'000, 0.3}),
      Distribution(law::NegativeBinomial{0.5, 1e5}),
      Distribution(law::Uniform{3, 1'000'000}),
      Distribution(law::Zeta{1.5}),
      Distribution(law::Mixture{{0.9, 0.1}, {Distribution::constant(1), Distribution(law::Poisson{1e5})}})};
  constexpr int draws = 200'000;
  for (std::size_t i = 0; i < laws.size(); ++i) {
    const Sampler sampler(laws[i]);
    Variates variates(sampler, StreamKey{1, i}.stream(Purpose::service), kernels_named("auto"));
    std::vector<std::int64_t> values(draws);
    for (std::int64_t& value : values) value = variates.next();
    for (const double probability : {0.9, 0.5, 0.05, 1e-3}) {
      const std::int64_t level = laws[i].upper_quantile(probability);
      const auto above = std::count_if(values.begin(), values.end(), [&](std::int64_t value) { return value > level; });
      CHECK_MESSAGE(plausible(static_cast<double>(above), draws, laws[i].tail(level)), "law ", i, " above ", level);
    }
  }
}

TEST_CASE("a probability of 1e-15 is neither dropped nor rounded up") {
  const AliasTable table(std::vector{0.5, 0.5 - 1e-15, 1e-15}, 3);
  // Count the words that give the escape, and then follow enough escapes to meet the rare outcome.
  const std::uint32_t mask = table.escape();
  double escaping_words = 0;
  double rare_words = 0;
  for (std::uint32_t column = 0; column <= mask; ++column) {
    const std::uint32_t entry = table.columns()[column];
    const double kept = entry >> std::popcount(mask);
    const double aliased = 0x1p32 / (mask + 1) - kept;
    const std::uint32_t alias = AliasTable::lookup(table.columns().data(), mask, ~mask | column);
    escaping_words += (column == mask ? kept : 0) + (alias == mask ? aliased : 0);
    rare_words += (column == 2 ? kept : 0) + (alias == 2 ? aliased : 0);
  }
  CHECK(rare_words == 0);
  Pcg random(1U, 1U);
  constexpr int escapes = 30'000'000;
  double hits = 0;
  for (int i = 0; i < escapes; ++i) hits += table.after_escape(random) == 2 ? 1 : 0;
  CHECK(hits > 25);
  CHECK(plausible(hits, escapes, 1e-15 / (escaping_words * 0x1p-32)));
}

TEST_CASE("block counting gives the plain histogram, however far the values spread") {
  for (const Kernels* kernels : available_kernels())
    for (const std::int64_t spread : {1, 20, 33, 300, 100'000}) {
      Histogram plain;
      Histogram by_blocks;
      BlockCounter counter(by_blocks, *kernels);
      Pcg random(5U, 1U);
      for (const std::size_t n : {0, 1, 15, 17, 255, 257, 100'000, 3}) {
        std::int32_t* values = counter.room(n);
        for (std::size_t i = 0; i < n; ++i) {
          values[i] = static_cast<std::int32_t>(uniform_below(random, spread));
          plain.add(values[i]);
        }
        counter.commit(n);
      }
      counter.flush();
      CHECK_MESSAGE(by_blocks.sample().bins == plain.sample().bins, std::string(kernels->name), " with a spread of ",
                    spread);
    }
}

}  // namespace
}  // namespace slotq::sim
