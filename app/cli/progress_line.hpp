#pragma once

#include <mutex>
#include <optional>
#include <string>

#include "app/study/progress.hpp"

namespace slotq::cli {

// The line on a terminal that says how far a run is. Any thread may call set(), and one at a time the others.
class ProgressLine {
 public:
  void set(const study::Progress& progress);
  // `seconds` is the time since the run began.
  void draw(double seconds, bool stopping);
  void erase() const;

 private:
  struct Reading {
    double seconds;
    double share;
  };

  study::Progress latest();
  std::string share_text(Reading now);

  std::mutex mutex_;  // guards progress_
  study::Progress progress_;
  std::optional<Reading> first_;  // the pace is measured from here, since a resumed run starts above 0
  bool drawn_ = false;
};

}  // namespace slotq::cli
