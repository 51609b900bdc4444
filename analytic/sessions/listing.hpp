#pragma once

#include <cstdint>
#include <vector>

#include "analytic/band.hpp"
#include "analytic/sessions/output_line.hpp"

namespace slotq::analytic::sessions {

// The algebra of LastSlotsRecursion in which a pgf is the list of its coefficients, and a joint law has a row for each
// amount of work. It only adds positive terms. Each operation drops a mass of at most `negligible` from the ends of its
// result.
class Listing {
 public:
  using Pgf = Band;
  struct Law {
    Distribution law;
    mutable std::vector<double> listed{};  // its probabilities from its least value on, as far as they were needed
    std::int64_t last = 0;                 // past it the law is negligible
  };
  static constexpr bool lists_work = true;

  // With a `head`, only work below it will be read from the result; with 0, all of it.
  Listing(const OutputLine& line, double negligible, Index head, WorkMeter& meter)
      : line_(line), negligible_(negligible), head_(head), meter_(meter) {}

  // The work falls by at most `age` in `age` slots, so values up to head + age can still affect the head.
  void reach(std::int64_t age) { length_ = head_ == 0 ? SIZE_MAX : static_cast<std::size_t>(head_ + age); }

  [[nodiscard]] Law prepare(const Distribution& law) const;
  Band at(const Law& law, const Band& inner);
  static Band power_of_z(int n) { return {static_cast<std::size_t>(n), {1.0}}; }
  Band times(const Band& a, const Band& b) { return trimmed(convolve(a, b, length_, meter_)); }
  Band scaled(double factor, const Band& a);
  Band sum(Band a, const Band& b);

  static Mat sum(const Mat& a, const Mat& b);
  Mat serve(const Mat& law);
  Mat add(const Mat& law, const Band& batch, bool to_be_served);

 private:
  [[nodiscard]] Band trimmed(Band band) const;
  [[nodiscard]] std::size_t length_of_sum(const Mat& law, const Band& batch) const;
  Band by_panjer(const Distribution& law, double a, double b, const Band& inner);
  Band by_horner(const Law& law, const Band& inner);

  const OutputLine& line_;
  double negligible_;
  Index head_;
  std::size_t length_ = SIZE_MAX;
  WorkMeter& meter_;
};

}  // namespace slotq::analytic::sessions
