#pragma once

#include <functional>

namespace slotq::sim {

// Runs `work` with this many threads, or with one a core for 0.
void with_threads(int threads, const std::function<void()>& work);

}  // namespace slotq::sim
