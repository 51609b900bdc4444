#include "sim/tuned/counters/block_counter.hpp"

#include <algorithm>
#include <cstring>

namespace slotq::sim {

void BlockCounter::count_whole_chunks() {
  constexpr std::size_t chunk = Kernels::count_multiple;
  constexpr std::size_t most_windows = 1024;
  const std::int32_t* values = values_.data();
  std::size_t done = 0;
  while (const std::size_t whole = (waiting_ - done) / chunk * chunk) {
    const std::size_t limit = windows_.size() * CountingWindow::width;
    const std::size_t counted = kernels_->count(values + done, whole, static_cast<std::int32_t>(limit), windows_.data(),
                                                histogram_->counts(limit));
    done += counted;
    if (counted == whole) break;
    // A value lies past the windows. Count its chunk plainly, and make windows for the next.
    std::size_t largest = 0;
    for (const std::size_t end = std::min(done + chunk, waiting_); done < end; ++done) {
      histogram_->add(values[done]);
      largest = std::max<std::size_t>(largest, values[done]);
    }
    windows_.resize(std::max(windows_.size(), std::min(most_windows, largest / CountingWindow::width + 1)));
  }
  waiting_ -= done;
  std::memmove(values_.data(), values + done, waiting_ * sizeof(*values));
}

void BlockCounter::flush() {
  for (std::size_t i = 0; i < waiting_; ++i) histogram_->add(values_[i]);
  waiting_ = 0;
  std::uint64_t* counts = histogram_->counts(windows_.size() * CountingWindow::width);
  for (std::size_t i = 0; i < windows_.size(); ++i) kernels_->flush(windows_[i], counts + i * CountingWindow::width);
}

}  // namespace slotq::sim
