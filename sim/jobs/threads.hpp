#pragma once

#include <functional>
#include <stdexcept>
#include <thread>

namespace slotq::sim {

// The system refused a thread. The message says what may help.
class ThreadError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// As std::thread's constructor, but throws ThreadError.
std::thread start_thread(std::function<void()> body);

// Runs `work`, whose parallel loops then use this many threads, all in the "C" locale. Throws ThreadError if they
// cannot be started. With 0 there is one a core, or fewer if the system refuses some or other calls are in progress.
void with_threads(int threads, const std::function<void()>& work);

}  // namespace slotq::sim
