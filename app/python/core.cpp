// slotq._core: the program's commands and flags, with results as JSON text. slotq/__init__.py is the interface.
#include <pybind11/complex.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "app/command/commands.hpp"
#include "app/command/flags.hpp"
#include "app/python/interpreter.hpp"
#include "app/python/views.hpp"
#include "app/report/json_text.hpp"
#include "io/classic_locale.hpp"
#include "io/file.hpp"
#include "model/error.hpp"

namespace slotq::python {
namespace {

namespace py = pybind11;

using Source = std::pair<std::string, std::optional<std::string>>;         // a path, or a name for a text
using Setting = std::pair<std::string, std::string>;                       // a flag and its value
using FunctionClaim = std::tuple<std::string, std::string, py::function>;  // text, name, function

// For any of slotq's threads. It borrows the function, so that a copy of it needs no GIL.
template <class Value>
auto as_callback(py::handle function) {
  return [function](const auto&... arguments) {
    const HeldGil gil;
    return py::cast<Value>(call_function(function, py::make_tuple(arguments...)));
  };
}

void apply_settings(std::vector<Setting> settings, command::Invocation& invocation) {
  // In the order of the table, as the program does, since some flags refine others.
  const auto flag_of = [&](const Setting& setting) { return &command::flag_named(setting.first, invocation); };
  std::stable_sort(settings.begin(), settings.end(),
                   [&](const Setting& a, const Setting& b) { return flag_of(a) < flag_of(b); });
  for (const Setting& setting : settings) {
    const command::Flag& flag = *flag_of(setting);
    if (flag.is_switch() && (setting.second.empty() || !command::FlagValue{flag.name, setting.second}.is_on()))
      continue;
    if (flag.name == "--show")
      throw InputError("choose what is shown afterwards, with the result's table() or plot().");
    if (flag.scope == command::Flag::Scope::local && !flag.tunes_machine())
      throw InputError(flag.name + " is for the slotq program only. Save the result, and give that to slotq show.");
    command::apply_flag(flag, setting.second, invocation);
  }
}

py::bytes perform(const std::string& name, const std::vector<Source>& models, const std::vector<Setting>& settings,
                  const std::vector<FunctionClaim>& values, const std::vector<FunctionClaim>& pgfs) {
  std::atomic<bool> stop = false;
  command::Invocation invocation;
  invocation.request.command = name;
  invocation.json = true;
  invocation.run.simulate.stop = &stop;
  invocation.run.solve.stop = &stop;
  apply_settings(settings, invocation);
  for (const auto& [text, metric, function] : values)
    invocation.claims.push_back({.text = text, .name = metric, .value = as_callback<double>(function)});
  for (const auto& [text, quantity, function] : pgfs)
    invocation.claims.push_back({.text = text, .name = quantity, .pgf = as_callback<std::complex<double>>(function)});
  return interruptible(stop, [&] {
    const ClassicLocale classic;
    for (const auto& [path, text] : models)
      invocation.request.models.push_back(text ? model_file_of(path, *text) : load_model_file(path));
    command::measure_what_is_named(invocation);
    return report::to_text(command::perform(invocation));
  });
}

std::vector<std::string> flag_names() {
  std::vector<std::string> names;
  for (const command::Flag& flag : command::flags()) names.push_back(flag.name);
  return names;
}

// The system's words in a message are then English, and so valid UTF-8.
void save(const std::string& path, std::string_view bytes) {
  const ClassicLocale classic;
  write_file(path, bytes);
}

}  // namespace
}  // namespace slotq::python

PYBIND11_MODULE(_core, module) {
  module.attr("version") = SLOTQ_VERSION;
  module.attr("flags") = slotq::python::flag_names();
  pybind11::register_exception<slotq::InputError>(module, "InputError", PyExc_ValueError);
  module.def("perform", slotq::python::perform);
  slotq::python::define_views(module);
  module.def("write_file", slotq::python::save);
  pybind11::module_::import("atexit").attr("register")(pybind11::cpp_function(slotq::python::end_calls));
}
