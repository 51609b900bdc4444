#pragma once

#include <memory>
#include <string>
#include <vector>

#include "model/read_model.hpp"

namespace slotq {

// A model as the user gave it. A sweep reads it again at each point.
struct ModelFile {
  std::string path;  // "-" for standard input, or empty for a text that came from no file
  std::string text;
  std::vector<std::string> warnings{};  // what loading it had to guess
  std::shared_ptr<DataCache> cache{};   // if it is set, the points of a study share what the data files hold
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

// The same file with these helpers too, each as HEAD=FORMULA. One with the same head as a helper of the file replaces
// it.
ModelFile with_helpers(ModelFile file, const std::vector<std::string>& helpers);

// The same file with this text as the value of a key at its top.
ModelFile with_key(ModelFile file, const std::string& key, const std::string& text);

// These two read only that part of the file, so the rest need not be valid.
Definitions definitions_in(const ModelFile& file);
std::vector<std::string> claims_in(const ModelFile& file);

// As read_model() for the text, with the file's name before each error message.
Model read_model(const ModelFile& file, const Overrides& overrides = {});

}  // namespace slotq
