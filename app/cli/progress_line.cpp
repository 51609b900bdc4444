#include "app/cli/progress_line.hpp"

#include <fmt/core.h>

#include <cstdio>

namespace slotq::cli {
namespace {

constexpr const char* erase_rest_of_line = "\x1B[K";

std::string time_text(double seconds) {
  constexpr double minute = 60;
  constexpr double hour = 60 * minute;
  constexpr double day = 24 * hour;
  // Each unit serves for as long as its count has two digits, and hours for a little over two days.
  constexpr double most_of_a_unit = 100;
  constexpr double most_seconds_as_hours = 2e5;
  if (seconds < most_of_a_unit) return fmt::format("{:.0f} s", seconds + 0.5);
  if (seconds < most_of_a_unit * minute) return fmt::format("{:.0f} min", seconds / minute);
  if (seconds < most_seconds_as_hours) return fmt::format("{:.1f} h", seconds / hour);
  return fmt::format("{:.3g} days", seconds / day);
}

}  // namespace

void ProgressLine::set(const study::Progress& progress) {
  const std::lock_guard lock(mutex_);
  progress_ = progress;
}

study::Progress ProgressLine::latest() {
  const std::lock_guard lock(mutex_);
  return progress_;
}

std::string ProgressLine::share_text(Reading now) {
  if (now.share <= 0) return "starting";
  if (now.share >= 1) return "finishing";
  if (!first_ || now.share < first_->share) first_ = now;
  std::string text = fmt::format("{:.0f}% done", 100 * now.share);
  if (now.share == first_->share) return text;
  const double seconds_left = (1 - now.share) * (now.seconds - first_->seconds) / (now.share - first_->share);
  return text + ", " + time_text(seconds_left) + " left";
}

void ProgressLine::draw(double seconds, bool stopping) {
  const study::Progress progress = latest();
  std::string text;
  if (stopping) {
    text = "stopping";
  } else if (const auto* work = std::get_if<study::SolverWork>(&progress)) {
    text = fmt::format("solving: {:.1e} operations so far", work->operations);
  } else {
    text = share_text({.seconds = seconds, .share = std::get<study::ShareDone>(progress).share});
  }
  std::fprintf(stderr, "\r%s%s", text.c_str(), erase_rest_of_line);
  drawn_ = true;
}

void ProgressLine::erase() const {
  if (drawn_) std::fprintf(stderr, "\r%s", erase_rest_of_line);
}

}  // namespace slotq::cli
