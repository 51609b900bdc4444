// slotq._core: the program's commands and flags, with results as JSON text. slotq/__init__.py is the interface.
#include <pybind11/complex.h>
#include <pybind11/functional.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <chrono>
#include <future>

#include "command/commands.hpp"
#include "command/flags.hpp"
#include "model/error.hpp"
#include "model/file.hpp"
#include "report/study_table.hpp"

namespace slotq::python {
namespace {

namespace py = pybind11;

using Source = std::pair<std::string, std::optional<std::string>>;                       // a path, or a name for a text
using Setting = std::pair<std::string, std::string>;                                     // a flag and its value
using ValueClaim = std::tuple<std::string, std::string, decltype(study::Claim::value)>;  // text, name, function
using PgfClaim = std::tuple<std::string, std::string, decltype(study::Claim::pgf)>;

// Python handles signals only on its main thread, and only when asked. So the work runs on another, without the GIL.
template <class Work>
std::string interruptible(std::atomic<bool>& stop, const Work& work) {
  std::future<std::string> result = std::async(std::launch::async, work);
  std::optional<py::error_already_set> interrupt;
  for (bool done = false; !done;) {
    {
      const py::gil_scoped_release released;
      done = result.wait_for(std::chrono::milliseconds(50)) == std::future_status::ready;
    }
    if (interrupt || PyErr_CheckSignals() == 0) continue;
    interrupt.emplace();
    stop = true;
  }
  if (interrupt) throw *interrupt;
  return result.get();
}

void apply_settings(std::vector<Setting> settings, command::Invocation& invocation) {
  // In the order of the table, as the program does, since some flags refine others.
  const auto flag_of = [&](const Setting& setting) { return &command::flag_named(setting.first, invocation); };
  std::stable_sort(settings.begin(), settings.end(),
                   [&](const Setting& a, const Setting& b) { return flag_of(a) < flag_of(b); });
  for (const Setting& setting : settings) {
    const command::Flag& flag = *flag_of(setting);
    if (flag.scope == command::Flag::Scope::local && flag.name != "--threads" && flag.name != "--simd")
      throw InputError(flag.name + " is for the slotq program only. Save the result, and give that to slotq show.");
    command::apply_flag(flag, setting.second, invocation);
  }
}

py::bytes perform(const std::string& name, const std::vector<Source>& models, const std::vector<Setting>& settings,
                  const std::vector<ValueClaim>& values, const std::vector<PgfClaim>& pgfs) {
  std::atomic<bool> stop = false;
  command::Invocation invocation;
  invocation.request.command = name;
  invocation.run.simulate.stop = invocation.run.solve.stop = &stop;
  apply_settings(settings, invocation);
  for (const auto& [text, metric, function] : values)
    invocation.claims.push_back({.text = text, .name = metric, .value = function});
  for (const auto& [text, quantity, function] : pgfs)
    invocation.claims.push_back({.text = text, .name = quantity, .pgf = function});
  return interruptible(stop, [&] {
    for (const auto& [path, text] : models)
      invocation.request.models.push_back(text ? model_file_of(path, *text) : load_model_file(path));
    return report::to_text(command::perform(invocation));
  });
}

}  // namespace
}  // namespace slotq::python

PYBIND11_MODULE(_core, module) {
  module.attr("version") = SLOTQ_VERSION;
  pybind11::register_exception<slotq::InputError>(module, "InputError", PyExc_ValueError);
  module.def("perform", slotq::python::perform);
  module.def("table",
             [](const std::string& result) { return slotq::report::table_of(slotq::report::Json::parse(result)); });
  module.def("write_file", slotq::write_file);
}
