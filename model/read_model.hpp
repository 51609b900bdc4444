#pragma once

#include <map>
#include <string>
#include <string_view>

#include "model/model.hpp"

namespace slotq {

class DataCache;

// Replacements for params, by name: each a number or an expression over the other params.
using Overrides = std::map<std::string, std::string>;

// Reads and validates the text of a model file. Throws InputError, or UnstableModel if only the load is wrong.
// Data files are found relative to `folder`, and are not read again if the cache has what they hold.
Model read_model(std::string_view text, const Overrides& overrides = {}, const std::string& folder = "",
                 DataCache* cache = nullptr);

}  // namespace slotq
