#include "tests/support/cases.hpp"

#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <set>
#include <sstream>
#include <stdexcept>

namespace slotq::testing {
namespace {

constexpr const char* cases_folder = SLOTQ_SOURCE_DIR "/tests/cases/";

ReferenceCase::Points points_under(const nlohmann::json& file, const char* key) {
  ReferenceCase::Points points;
  if (!file.contains(key)) return points;
  for (const auto& quantity : file[key].items())
    for (const auto& point : quantity.value().items()) points[quantity.key()][std::stoul(point.key())] = point.value();
  return points;
}

}  // namespace

std::string read_text_file(const std::string& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path);
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

ReferenceCase reference_case(const std::string& name) {
  const auto file = nlohmann::json::parse(read_text_file(cases_folder + name + ".json"));
  return {.name = name,
          .model = file["model"].dump(),
          .rel_tol = file["rel_tol"],
          .metrics = file.value("metrics", decltype(ReferenceCase::metrics){}),
          .pmf = points_under(file, "pmf"),
          .tail = points_under(file, "tail"),
          .simulated = file.value("simulated", decltype(ReferenceCase::simulated){})};
}

std::vector<ReferenceCase> reference_cases(const std::string& prefix) {
  std::set<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(cases_folder))
    if (const std::string name = entry.path().stem(); entry.is_regular_file() && name.starts_with(prefix))
      names.insert(name);
  if (names.empty()) throw std::runtime_error("no reference case starts with " + prefix);
  std::vector<ReferenceCase> cases;
  cases.reserve(names.size());
  for (const std::string& name : names) cases.push_back(reference_case(name));
  return cases;
}

}  // namespace slotq::testing
