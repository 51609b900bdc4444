#include "app/python/interpreter.hpp"

#include <unistd.h>

#include <boost/scope_exit.hpp>
#include <chrono>
#include <future>
#include <optional>
#include <set>
#include <thread>

#include "sim/jobs/threads.hpp"

namespace slotq::python {
namespace {

namespace py = pybind11;

// Short enough that Ctrl-C seems to act at once.
constexpr std::chrono::milliseconds polling_interval{50};
// A call that is stopped ends within a second, unless it is blocked in a read or in a claim's function.
constexpr std::chrono::seconds longest_wait_at_exit{5};

// The stop flags of the calls in progress. The GIL guards the set.
std::set<std::atomic<bool>*> calls;
// The thread that runs the atexit functions, and so may still call slotq.
std::atomic<std::thread::id> ending_thread;
// The calls of that thread which are in progress, and whose claims need the GIL.
std::atomic<int> late_calls = 0;

bool is_ending() { return ending_thread.load() != std::thread::id(); }
bool must_leave() { return is_ending() && ending_thread.load() != std::this_thread::get_id(); }

// Python ends a thread that asks for the GIL too late by pthread_exit, whose unwinding would abort the process at the
// first destructor or parallel loop. Python's C functions throw nothing else. Such a thread sleeps instead.
template <class Call>
auto or_sleep_forever(const Call& call) {
  try {
    return call();
  } catch (...) {
    for (;;) pause();
  }
}

template <class Wait>
void without_gil(const Wait& wait) {
  PyThreadState* state = PyEval_SaveThread();
  wait();
  or_sleep_forever([&] { PyEval_RestoreThread(state); });
}

// The threading module ends a thread without a word on this exception.
[[noreturn]] void raise_system_exit() {
  PyErr_SetNone(PyExc_SystemExit);
  throw py::error_already_set();
}

PyGILState_STATE take_gil() {
  if (is_ending() && late_calls == 0) throw std::runtime_error("Python is ending.");
  return or_sleep_forever(PyGILState_Ensure);
}

}  // namespace

std::string interruptible(std::atomic<bool>& stop, const std::function<std::string()>& work) {
  if (must_leave()) raise_system_exit();
  const int late = is_ending() ? 1 : 0;
  late_calls += late;
  calls.insert(&stop);
  BOOST_SCOPE_EXIT_ALL(&) {
    calls.erase(&stop);
    late_calls -= late;
  };
  std::packaged_task<std::string()> task(work);
  std::future<std::string> result = task.get_future();
  std::thread worker = sim::start_thread(std::ref(task));
  std::optional<py::error_already_set> interrupt;
  while (worker.joinable()) {
    without_gil([&] {
      if (result.wait_for(polling_interval) == std::future_status::ready) worker.join();
    });
    if (interrupt || PyErr_CheckSignals() == 0) continue;
    interrupt.emplace();
    stop = true;
  }
  if (interrupt) throw *interrupt;
  if (must_leave()) raise_system_exit();
  return result.get();
}

void end_calls() {
  ending_thread = std::this_thread::get_id();
  for (std::atomic<bool>* stop : calls) *stop = true;
  const auto deadline = std::chrono::steady_clock::now() + longest_wait_at_exit;
  while (!calls.empty() && std::chrono::steady_clock::now() < deadline)
    without_gil([] { std::this_thread::sleep_for(polling_interval); });
}

HeldGil::HeldGil() : state_(take_gil()) {}

HeldGil::~HeldGil() { PyGILState_Release(state_); }

py::object call_function(py::handle function, const py::tuple& arguments) {
  PyObject* value = or_sleep_forever([&] { return PyObject_CallObject(function.ptr(), arguments.ptr()); });
  if (value == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(value);
}

}  // namespace slotq::python
