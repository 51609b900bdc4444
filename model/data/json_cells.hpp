#pragma once

#include "model/data/cells.hpp"

namespace slotq {

// Whether the file starts with a JSON object. Throws InputError if it starts with a list of them.
bool is_json_lines(const std::string& path);

// For a file with one JSON object on each line. A column is a key, and "a.b" is the key b of the object under a.
std::unique_ptr<Cells> open_json_cells(const DataColumn& column, Digest* digest);

}  // namespace slotq
