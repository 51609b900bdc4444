#include "sim/jobs/threads.hpp"

#include <doctest/doctest.h>
#include <locale.h>
#include <oneapi/tbb/parallel_for.h>

#include <atomic>
#include <latch>

namespace slotq::sim {
namespace {

TEST_CASE("all the threads that were asked for take part, and none is in the host's locale") {
  constexpr int threads = 5;
  std::atomic<int> in_own_locale = 0;
  with_threads(threads, [&] {
    std::latch all_here(threads);  // which fewer threads could never pass
    const auto meet = [&](int /*task*/) {
      if (uselocale(nullptr) != LC_GLOBAL_LOCALE) ++in_own_locale;
      all_here.arrive_and_wait();
    };
    tbb::parallel_for(0, threads, meet, tbb::simple_partitioner());
  });
  CHECK(in_own_locale == threads);
  CHECK(uselocale(nullptr) == LC_GLOBAL_LOCALE);
}

TEST_CASE("what a task throws reaches the caller") {
  const auto fail = [] { tbb::parallel_for(0, 100, [](int /*task*/) { throw std::domain_error("a fault"); }); };
  CHECK_THROWS_AS(with_threads(3, fail), std::domain_error);
}

}  // namespace
}  // namespace slotq::sim
