#pragma once

#include <string>

#include "model/read_model.hpp"

namespace slotq {

// A model as the user gave it. A sweep reads it again at each point.
struct ModelFile {
  std::string path;  // "-" for standard input, or empty for a text that came from no file
  std::string text;
};

// Checks that the file is JSON, and gives its text in compact form. "-" is standard input.
ModelFile load_model_file(const std::string& path);

// As read_model() for the text, with the file's name before each error message.
Model read_model(const ModelFile& file, const Overrides& overrides = {});

}  // namespace slotq
