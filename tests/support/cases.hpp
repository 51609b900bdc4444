#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <utility>
#include <vector>

namespace slotq::testing {

// A file of tests/cases: a model, and reference values that were computed without this code.
struct ReferenceCase {
  using Points = std::map<std::string, std::map<std::size_t, double>>;  // by quantity, then by value

  std::string name;
  std::string model;  // JSON text
  double rel_tol = 0;
  std::map<std::string, double> metrics;
  Points pmf;
  Points tail;
  std::map<std::string, std::pair<double, double>> simulated;  // estimate and standard error
};

// The cases whose names start with `prefix`, in order; it throws if there is none.
std::vector<ReferenceCase> reference_cases(const std::string& prefix);
ReferenceCase reference_case(const std::string& name);

std::string read_text_file(const std::string& path);

}  // namespace slotq::testing
