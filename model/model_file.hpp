#pragma once

#include <string>
#include <vector>

#include "model/read_model.hpp"

namespace slotq {

// A model as the user gave it. A sweep reads it again at each point.
struct ModelFile {
  std::string path;  // "-" for standard input, or empty for a text that came from no file
  std::string text;
  std::vector<std::string> warnings{};  // what loading it had to guess
};

// The data files that it names, without reading them.
std::vector<std::string> data_files(const ModelFile& file);

// Checks that the file is JSON in one of the encodings of io/text.hpp, and gives its text in compact form. "-" is
// standard input.
ModelFile load_model_file(const std::string& path);
// The same for bytes that are already at hand.
ModelFile model_file_of(const std::string& path, std::string bytes);

// The same file, asking for these further quantities too.
ModelFile with_measures(ModelFile file, const std::vector<std::string>& names);

// As read_model() for the text, with the file's name before each error message.
Model read_model(const ModelFile& file, const Overrides& overrides = {});

}  // namespace slotq
