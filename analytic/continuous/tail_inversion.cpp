#include "analytic/continuous/tail_inversion.hpp"

#include <fmt/core.h>
#include <algorithm>
#include <array>
#include <boost/math/tools/minima.hpp>
#include <cmath>
#include <numbers>

namespace slotq::analytic::continuous {

// This is the Fourier-series method of Abate and Whitt, "Numerical inversion of Laplace transforms of probability
// distributions". It differs from theirs in four ways.
// - The line of integration is moved left to the saddle point of Chernoff's bound. That scales the tail to about 1, so
//   that the error is small relative to the tail, as in Choudhury and Whitt's probabilistic scaling.
// - One series serves all the points of an octave.
// - A smooth filter takes the place of Euler summation, which fails near a kink. At a kink itself the filtered sum errs
//   in proportion to 1 / terms, which Richardson's extrapolation removes.
// - Once the tail has become the exponential of its dominant pole, that exponential is used for the rest.
namespace {

// A series for the times from t to 2 t has a period of 6 t. Aliasing adds exp(-aliasing_exponent), and rounding errors
// grow by at most exp(aliasing_exponent / 3).
constexpr double period_over_first_time = 6;
constexpr double aliasing_exponent = 28;
constexpr double transform_rounding = 1e-15;  // relative

constexpr double relative_aim = 1e-9;
constexpr double least_accuracy = 1e-3;  // relative; the list ends before a point that is worse
constexpr double usual_error = 2e-7;     // absolute; a larger one is noted

struct TailPoint {
  double value = 0;
  double truncation = INFINITY;  // the error that more terms would reduce
  double floor = 0;              // and the error from rounding and aliasing, which they would not
};

// The series along the line Re s = abscissa.
class FilteredSeries {
 public:
  FilteredSeries(const TailTransform& tail, double abscissa, double period, WorkMeter& meter)
      : tail_(tail), abscissa_(abscissa), period_(period), meter_(meter) {}

  [[nodiscard]] Index terms() const { return std::ssize(terms_); }

  void extend_to(Index count) {
    while (terms() < count) {
      const Transformed term = term_at(terms());
      terms_.push_back(term.value);
      squared_errors_ += std::pow((term.error + transform_rounding * std::abs(term.value)) / period_ / scale(), 2);
    }
    // The filter is a complementary error function, which is within rounding of 1 and 0 at its two ends.
    constexpr double steepness = 12;
    for (std::size_t halvings = 0; halvings < filtered_.size(); ++halvings) {
      const Index kept = count >> halvings;
      filtered_[halvings].resize(kept);
      for (Index k = 0; k < kept; ++k)
        filtered_[halvings][k] =
            (k == 0 ? 0.5 : 1) * std::erfc(steepness * (static_cast<double>(k) / static_cast<double>(kept) - 0.5));
    }
  }

  // The sums of all, half and a quarter of the terms show how far the series has converged, with and without
  // extrapolation. The better of the two is taken.
  [[nodiscard]] TailPoint sum_at(double time) const {
    constexpr double cost_of_term = 20;
    meter_.spend(cost_of_term * static_cast<double>(terms()));
    std::array<double, 3> sums{};
    for (std::size_t k = 0; k < terms_.size(); ++k) {
      const double turns = std::fmod(static_cast<double>(k) * time, period_) / period_;
      const double term = (terms_[k] * std::polar(1.0, 2 * std::numbers::pi * turns)).real();
      for (std::size_t i = 0; i < sums.size() && k < filtered_[i].size(); ++i) sums[i] += filtered_[i][k] * term;
    }
    const double factor = std::exp(abscissa_ * time) / period_;
    const double plain_error = std::abs(sums[0] - sums[1]);
    const double extrapolated_error = std::abs(2 * sums[0] - 3 * sums[1] + sums[2]);
    return {.value = factor * (plain_error <= extrapolated_error ? sums[0] : 2 * sums[0] - sums[1]),
            .truncation = factor * std::min(plain_error, extrapolated_error),
            .floor = 2 * std::exp(abscissa_ * time) * scale() * std::sqrt(squared_errors_)};
  }

  // Regular services make a tail ripple, and a series that stops short of that frequency seems to have converged. This
  // estimates the ripple's amplitude at a time, from the terms around its frequency. Their sixth difference removes
  // what varies slowly from term to term, which belongs to times near 0.
  [[nodiscard]] double ripple(Index harmonic, double time) const {
    constexpr std::array<double, 7> difference{1, -6, 15, -20, 15, -6, 1};
    Complex sum = 0;
    for (Index i = 0; i < std::ssize(difference); ++i) sum += difference[i] * term_at(harmonic + i - 3).value;
    return 2 * std::exp(abscissa_ * time) / period_ * std::abs(sum);
  }

 private:
  [[nodiscard]] Transformed term_at(Index k) const {
    return tail_.at({abscissa_, 2 * std::numbers::pi * static_cast<double>(k) / period_}, meter_);
  }

  // The errors are summed in this unit, so that their squares stay in range.
  [[nodiscard]] double scale() const { return std::abs(terms_.front()) / period_ + lowest_floor; }

  const TailTransform& tail_;
  double abscissa_;
  double period_;
  WorkMeter& meter_;
  std::vector<Complex> terms_;
  std::array<std::vector<double>, 3> filtered_;  // twice the weights of the terms in each of the three sums
  double squared_errors_ = 0;
};

class TailInverter {
 public:
  TailInverter(const TailTransform& tail, const std::vector<double>& grid, double depth, WorkMeter& meter)
      : tail_(tail),
        grid_(grid),
        depth_(depth),
        meter_(meter),
        points_before_end_(std::lower_bound(grid.begin(), grid.end(), tail.end * (1 - simultaneous)) - grid.begin()) {}

  // Appends to `values` until the tail is below the depth. Returns false if the accuracy ran out before.
  bool run(std::vector<double>& values) {
    find_pole();
    bool is_exponential = false;
    while (values.size() < grid_.size() && (values.empty() || values.back() >= depth_)) {
      const std::size_t first = values.size();
      if (first >= points_before_end_) {
        values.push_back(0);
      } else if (is_exponential) {
        values.push_back(asymptote_at(grid_[first]) + tail_.known_part(grid_[first]));
      } else if (const std::size_t end = end_of_octave(first); is_still_one(grid_[end - 1])) {
        values.resize(end, 1);
      } else {
        if (!add_series(values)) return false;
        is_exponential = values.size() == end && has_become_exponential(values, first);
      }
    }
    return true;
  }

  [[nodiscard]] double largest_error() const { return largest_error_; }

 private:
  [[nodiscard]] std::size_t end_of_octave(std::size_t first) const {
    return std::min(points_before_end_, first + grid_steps_per_octave);
  }

  // The transform at s = -rate; infinity where it diverges.
  [[nodiscard]] double tilted_area(double rate) const {
    if (rate == 0) return tail_.area;
    const double area = tail_.at(-rate, meter_).value.real();
    return area > 0 ? area : INFINITY;
  }

  // Finds the tail's exponential rate of decay by bisection. If that is a simple pole of the transform, its residue
  // shows in the imaginary part just beside it.
  void find_pole() {
    constexpr double steepest_decay = 1000;  // within the first point of the grid; nothing is left of such a tail
    constexpr double slowest_decay = 1e-3;   // within the whole grid
    constexpr double side_step = 1e-6;       // relative; the residue's error is about its square
    double converges = slowest_decay / grid_.back();
    double diverges = steepest_decay / grid_.front();
    const double lowest = converges;
    while (diverges > converges * (1 + 4 * std::numeric_limits<double>::epsilon())) {
      const double middle = std::sqrt(converges) * std::sqrt(diverges);
      if (middle <= converges || middle >= diverges) break;
      (std::isfinite(tilted_area(middle)) ? converges : diverges) = middle;
    }
    if (converges == lowest) return;
    decay_ = converges;
    residue_ = -side_step * decay_ * tail_.at({-decay_, side_step * decay_}, meter_).value.imag();
    if (!std::isfinite(residue_)) residue_ = 0;  // the transform only seemed to diverge, as it overflowed
  }

  [[nodiscard]] double asymptote_at(double time) const { return residue_ * std::exp(-decay_ * time); }

  // The exponential must match the latest octave, and leave no more of the area unexplained than lies before it.
  [[nodiscard]] bool has_become_exponential(const std::vector<double>& values, std::size_t first) const {
    for (std::size_t i = first; i < values.size(); ++i)
      if (!(std::abs(asymptote_at(grid_[i]) + tail_.known_part(grid_[i]) - values[i]) <=
            relative_aim * asymptote_at(grid_[i])))
        return false;
    return std::abs(residue_ / decay_ - tail_.area) <=
           relative_aim * tail_.area + std::max(1.0, residue_) * grid_[first];
  }

  // By Chernoff's bound, P(X <= t) is at most exp(s t) E[exp(-s X)].
  [[nodiscard]] bool is_still_one(double time) const {
    constexpr double exponent = 3;
    constexpr double negligible = 1e-11;
    const double s = exponent / time;
    return std::exp(exponent) * std::abs(1 - s * tail_.at(s, meter_).value.real()) < negligible;
  }

  // The logarithm of a bound on the inverted part at this time, which holds as that part falls.
  [[nodiscard]] double log_bound(double rate, double time) const {
    return std::log(tilted_area(rate)) + std::log(rate + 1 / time) - rate * time;
  }

  // The rate that makes that bound smallest.
  [[nodiscard]] double saddle_point(double time) const {
    constexpr double steepest_tilt = 700;  // over the time; exp(-700) is near the smallest double
    constexpr double from_pole = 0.5;      // likewise; beside a simple pole the best distance is 1
    constexpr double too_large = 1e4;      // stands for a bound that overflows
    constexpr int bits = 12;
    const double highest = std::min(decay_ * time - from_pole, steepest_tilt);
    if (highest < 1) return 0;
    const auto bound = [&](double tilt) { return std::min(log_bound(tilt / time, time), too_large); };
    return boost::math::tools::brent_find_minima(bound, 0.0, highest, bits).first / time;
  }

  // Appends the points of the next octave for as long as one series suits them. Returns false at a point that is out of
  // reach.
  bool add_series(std::vector<double>& values) {
    const std::size_t first = values.size();
    const double start = grid_[first];
    const double period = period_over_first_time * start;
    const double tilt = saddle_point(start);
    double abscissa = aliasing_exponent / period - tilt;
    // Some transforms are quotients that lose their digits near s = 0.
    constexpr double clearance = 0.05;
    if (std::abs(abscissa) * start < clearance) abscissa = clearance / start;
    FilteredSeries series(tail_, abscissa, period, meter_);
    const std::vector<TailPoint> points = converged_points(series, first, period);

    const double log_bound_at_start = log_bound(tilt, start);
    double first_floor = 0;
    for (std::size_t i = 0; i < points.size() && (values.empty() || values.back() >= depth_); ++i) {
      const TailPoint& point = points[i];
      const double by_bound = std::exp(log_bound_at_start - tilt * (grid_[first + i] - start) - aliasing_exponent);
      const double floor =
          point.floor + std::min(by_bound, std::exp(-abscissa * period) * std::max(point.value, point.floor));
      const double scale = std::max(point.value, depth_);
      const double error = floor + point.truncation;
      // A tail that falls much faster than the tilt needs a series of its own for the rest of the octave.
      constexpr double tolerated_growth = 1000;
      if (i == 0) first_floor = floor / scale;
      if (i > 0 && floor > std::clamp(tolerated_growth * first_floor, relative_aim, least_accuracy / 2) * scale) break;
      if (!(error <= least_accuracy * scale)) return false;
      largest_error_ = std::max(largest_error_, error);
      values.push_back(std::min(point.value > error ? point.value : 0, values.empty() ? 1 : values.back()));
    }
    return true;
  }

  // The number of terms doubles until every point has converged. The aim is relaxed once the series has become costly.
  std::vector<TailPoint> converged_points(FilteredSeries& series, std::size_t first, double period) {
    constexpr Index fewest_terms = 256;
    constexpr Index most_terms = 1 << 17;
    constexpr double costly = 2e7;  // in multiply-adds
    constexpr double relaxed_aim = 1e-7;
    constexpr double largest_share = 1.0 / 32;  // of the work left; a series that has spent it is not doubled
    const double spent_before = meter_.spent();
    const double allowance = largest_share * meter_.left();
    std::vector<TailPoint> points(end_of_octave(first) - first);
    std::vector<std::pair<Index, double>> ripples;  // their frequencies, as numbers of terms, and their amplitudes
    for (Index count = fewest_terms;; count *= 2) {
      series.extend_to(count);
      if (count == fewest_terms) ripples = ripples_beyond(series, period, grid_[first]);
      double unseen = 0;
      for (const auto& [harmonic, amplitude] : ripples) unseen += 4 * harmonic > count ? amplitude : 0;
      const double aim = meter_.spent() - spent_before > costly ? relaxed_aim : relative_aim;
      const auto is_done = [&](const TailPoint& point) {
        return point.truncation <= std::max(aim * std::max(point.value, depth_), 4 * point.floor);
      };
      for (std::size_t i = 0; i < points.size(); ++i) {
        if (is_done(points[i])) continue;
        points[i] = series.sum_at(grid_[first + i]);
        points[i].value += tail_.known_part(grid_[first + i]);
        // The ripple was measured at the first point, and shrinks with the tail.
        points[i].truncation += unseen * std::fmin(1.0, std::abs(points[i].value / points[0].value));
      }
      if (std::all_of(points.begin(), points.end(), is_done) || count == most_terms ||
          meter_.spent() - spent_before > allowance)
        return points;
    }
  }

  [[nodiscard]] std::vector<std::pair<Index, double>> ripples_beyond(const FilteredSeries& series, double period,
                                                                     double time) const {
    constexpr int harmonics = 3;                // the services of 2 and 3 ripple together with a period of 1
    constexpr double highest_frequency = 1e12;  // a double cannot resolve the phase of a term beyond it
    std::vector<std::pair<Index, double>> ripples;
    for (const double ripple_period : tail_.periods) {
      for (int multiple = 1; multiple <= harmonics; ++multiple) {
        const double frequency = std::round(multiple * period / ripple_period);
        if (4 * frequency <= static_cast<double>(series.terms()) || frequency > highest_frequency) continue;
        const auto harmonic = static_cast<Index>(frequency);
        ripples.emplace_back(harmonic, series.ripple(harmonic, time));
      }
    }
    return ripples;
  }

  const TailTransform& tail_;
  const std::vector<double>& grid_;
  double depth_;
  WorkMeter& meter_;
  std::size_t points_before_end_;
  double decay_ = 0;  // 0 if the tail is heavier than any exponential
  double residue_ = 0;
  double largest_error_ = 0;
};

}  // namespace

std::vector<double> ripple_periods(const std::vector<TimeLaw>& laws) {
  constexpr double regular_scv = 0.1;  // the ripple of a service that varies more dies within a few services
  std::vector<double> periods;
  for (const TimeLaw& law : laws)
    if (const double mean = moment(law, 1); moment(law, 2) < (1 + regular_scv) * mean * mean) periods.push_back(mean);
  std::sort(periods.begin(), periods.end());
  periods.erase(std::unique(periods.begin(), periods.end()), periods.end());
  return periods;
}

void add_inverted_tail(const std::string& quantity, const TailTransform& tail, const std::vector<double>& grid,
                       const std::string& method, Results& results) {
  WorkMeter meter(results.options().work_limit);
  TailInverter inverter(tail, grid, results.options().tail_to, meter);
  std::vector<double> values;
  std::string reason;
  try {
    if (!inverter.run(values)) reason = "its inversion has fewer than three digits beyond that";
  } catch (const OutOfWork&) {
    reason = "more would pass the work limit";
  }
  if (!reason.empty())
    results.note(
        values.empty()
            ? fmt::format(
                  "Left out, because its transform could not be inverted within the work limit: the tail curve of {}.",
                  quantity)
            : fmt::format("The tail curve of {} ends at {:.1e}: {}.", quantity, values.back(), reason));
  if (inverter.largest_error() > usual_error)
    results.note(
        fmt::format("The tail curve of {} has errors of up to {:.0e}, near kinks that the service times cause.",
                    quantity, inverter.largest_error()));
  results.list(quantity, {.pmf = {}, .tail = std::move(values), .grid = grid, .method = method});
}

}  // namespace slotq::analytic::continuous
