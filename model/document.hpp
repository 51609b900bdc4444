#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace slotq {

// A parsed JSON value. Unlike a general JSON tree it keeps each number as it was written, which names a
// transient's quantities and is what an error message should quote.
struct Document {
  enum class Kind : std::uint8_t { null, boolean, number, string, array, object };

  Kind kind = Kind::null;
  std::string text{};                // a string's content, or another scalar as written
  double number = 0;                 // for a number
  std::vector<Document> children{};  // an array's items or an object's values
  std::vector<std::string> keys{};   // an object's keys, in the order of its values
};

// Accepts comments. Throws InputError with the line and column, or with the path of a duplicate key.
Document parse_document(std::string_view text);

// Compact JSON.
std::string to_json_text(const Document& document);

}  // namespace slotq
