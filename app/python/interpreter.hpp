#pragma once

#include <pybind11/pybind11.h>

#include <atomic>
#include <functional>
#include <string>

// How slotq's threads live beside Python's: the GIL, Ctrl-C, and the end of the interpreter.
namespace slotq::python {

// Runs the work on a thread of its own and without the GIL, since Python handles signals only on its main thread and
// only when asked. Ctrl-C and the end of the interpreter set `stop`, and raise KeyboardInterrupt and SystemExit.
std::string interruptible(std::atomic<bool>& stop, const std::function<std::string()>& work);

// For atexit. Stops the calls that daemon threads have in progress, waits for them, and admits no more of theirs.
void end_calls();

// Holds the GIL on one of slotq's threads. Throws once the interpreter is ending.
class HeldGil {
 public:
  HeldGil();
  HeldGil(const HeldGil&) = delete;
  HeldGil& operator=(const HeldGil&) = delete;
  ~HeldGil();

 private:
  PyGILState_STATE state_;
};

// Calls a Python function; the GIL must be held.
pybind11::object call_function(pybind11::handle function, const pybind11::tuple& arguments);

}  // namespace slotq::python
