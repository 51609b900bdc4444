#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "model/document.hpp"
#include "model/formula/expression.hpp"
#include "model/markov_chain.hpp"

namespace slotq {

// How far a probability may lie outside [0, 1], or a rate below 0 relative to its row, and be moved in without a word.
// 1 - 0.9 - 0.1 comes to -2.8e-17, and the rounding of a row with 500 entries stays well below this.
inline constexpr double rounding_slack = 1e-12;

class DataCache;

// What every field of one model shares while it is read.
struct ReadContext {
  Params params{};
  Definitions definitions{};
  std::vector<std::string> warnings{};
  std::string folder{};  // of the data files
  std::string data_digest{};
  DataCache* cache = nullptr;  // has what earlier readings of this model found in its data files
};

// One place in a model file. Its readers throw a ModelError that names the path, the value and the fix.
// Keys and type names match in any letter case. Wherever a number is read, an expression may stand.
class Field {
 public:
  Field(const Document& document, std::string path, ReadContext& context)
      : document_(&document), path_(std::move(path)), context_(&context) {}

  [[nodiscard]] const Document& document() const { return *document_; }
  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] ReadContext& context() const { return *context_; }
  [[nodiscard]] bool is_object() const { return document_->kind == Document::Kind::object; }
  [[nodiscard]] bool is_array() const { return document_->kind == Document::Kind::array; }

  // Throws "<path> is <value>, but <fix>".
  [[noreturn]] void refuse(const std::string& fix) const;

  void allow_only(const std::vector<std::string>& keys) const;
  [[nodiscard]] std::optional<Field> find(std::string_view key) const;
  [[nodiscard]] Field operator[](std::string_view key) const;  // a required key
  [[nodiscard]] std::vector<std::pair<std::string, Field>> members() const;
  // The position in `keys` of the only one of them that is present.
  [[nodiscard]] std::size_t one_key_of(const std::vector<std::string>& keys) const;

  [[nodiscard]] std::vector<Field> items(std::size_t most = SIZE_MAX) const;  // at least one

  [[nodiscard]] std::string text() const;
  [[nodiscard]] std::size_t choice(const std::vector<std::string>& names) const;  // the position of this word

  [[nodiscard]] std::size_t type_among(const std::vector<std::string>& names) const;  // the same for an object's "type"
  [[nodiscard]] double number() const;
  [[nodiscard]] double positive() const;
  [[nodiscard]] double non_negative() const;
  [[nodiscard]] double probability() const;
  [[nodiscard]] std::int64_t integer(std::int64_t least, std::int64_t most) const;

  // A list that sums to 1, renormalised if it misses by rounding.
  [[nodiscard]] std::vector<double> probabilities() const;
  // The same for values that were gathered from this field in another way.
  void normalise(std::vector<double>& values) const;
  // A square matrix of probabilities, whose rows may have any sum.
  [[nodiscard]] Matrix probability_matrix() const;
  // A square stochastic matrix with a single closed class.
  [[nodiscard]] Matrix transition_matrix() const;
  void require_one_closed_class(const Matrix& chain) const;

 private:
  void require_object() const;
  [[nodiscard]] std::string path_of(std::string_view key) const;

  const Document* document_;
  std::string path_;
  ReadContext* context_;
};

// The forms that a part may take, by the name under its "type" key.
template <class Part>
using Registry = std::vector<std::pair<std::string, Part (*)(const Field&)>>;

template <class Part>
Part read_by_type(const Field& field, const Registry<Part>& registry) {
  std::vector<std::string> names;
  for (const auto& entry : registry) names.push_back(entry.first);
  return registry[field.type_among(names)].second(field);
}

}  // namespace slotq
