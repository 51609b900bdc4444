#include "model/model_file.hpp"

#include "model/document.hpp"
#include "model/error.hpp"
#include "model/file.hpp"
#include "model/limits.hpp"

namespace slotq {
namespace {

template <class Read>
auto naming_file(const std::string& path, const Read& read) {
  const std::string prefix = path.empty() ? "" : path == "-" ? "standard input: " : path + ": ";
  try {
    return read();
  } catch (InputError& error) {
    error = InputError(prefix + error.what());  // which keeps the kind of error
    throw;
  }
}

}  // namespace

ModelFile load_model_file(const std::string& path) {
  const std::string bytes = read_file(path, limits::model_bytes);
  return {path, naming_file(path, [&] { return to_json_text(parse_document(bytes)); })};
}

Model read_model(const ModelFile& file, const Overrides& overrides) {
  return naming_file(file.path, [&] { return read_model(file.text, overrides); });
}

}  // namespace slotq
