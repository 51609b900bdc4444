#pragma once

#include <pybind11/pybind11.h>

namespace slotq::python {

// Adds the functions that turn a result's JSON text into a table, a page or the data of a plot.
void define_views(pybind11::module_& module);

}  // namespace slotq::python
