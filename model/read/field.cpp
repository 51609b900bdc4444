#include "model/read/field.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/error.hpp"
#include "model/limits.hpp"
#include "model/spelling.hpp"
#include "model/stop.hpp"

namespace slotq {
namespace {

using limits::mended_miss;
using limits::silent_miss;

std::string excerpt(const Document& document) { return shortened(to_json_text(document)); }

// Refuses a number, and shows what it came to if it was written as an expression.
[[noreturn]] void refuse_number(const Field& field, double value, const std::string& fix) {
  if (field.document().kind == Document::Kind::number) field.refuse(fix);
  throw ModelError(field.path(), fmt::format("is {} = {:.12g}, but {}", excerpt(field.document()), value, fix));
}

}  // namespace

void Field::refuse(const std::string& fix) const {
  throw ModelError(path_, fmt::format("is {}, but {}", excerpt(*document_), fix));
}

void Field::require_object() const {
  if (!is_object()) refuse("it must be an object: {\"key\": value, ...}.");
}

std::string Field::path_of(std::string_view key) const { return (path_.empty() ? "" : path_ + ".") + std::string(key); }

void Field::allow_only(const std::vector<std::string>& keys) const {
  require_object();
  for (const std::string& key : document_->keys) {
    const std::string lower = lower_case(key);
    if (std::none_of(keys.begin(), keys.end(), [&](const std::string& known) { return lower_case(known) == lower; }))
      throw ModelError(path_of(key), fmt::format("is not a known key. {}The keys here are: {}.",
                                                 did_you_mean(key, keys), comma_list(keys)));
  }
}

std::optional<Field> Field::find(std::string_view key) const {
  require_object();
  const std::string wanted = lower_case(key);
  std::optional<Field> found;
  for (std::size_t i = 0; i < document_->keys.size(); ++i) {
    if (lower_case(document_->keys[i]) != wanted) continue;
    if (found)
      throw ModelError(found->path(),
                       fmt::format("is given again as \"{}\". Keep one of the two.", document_->keys[i]));
    found.emplace(document_->children[i], path_of(document_->keys[i]), *context_);
  }
  return found;
}

Field Field::operator[](std::string_view key) const {
  if (std::optional<Field> found = find(key)) return *found;
  throw ModelError(path_of(key), fmt::format("is missing from {}. Add the key \"{}\".", excerpt(*document_), key));
}

std::vector<std::pair<std::string, Field>> Field::members() const {
  require_object();
  std::vector<std::pair<std::string, Field>> all;
  for (std::size_t i = 0; i < document_->keys.size(); ++i)
    all.emplace_back(document_->keys[i], Field(document_->children[i], path_of(document_->keys[i]), *context_));
  return all;
}

std::size_t Field::one_key_of(const std::vector<std::string>& keys) const {
  const auto present = [&](const std::string& key) { return find(key).has_value(); };
  if (std::count_if(keys.begin(), keys.end(), present) != 1)
    refuse(fmt::format("it must have exactly one of these keys: {}.", comma_list(keys)));
  return std::find_if(keys.begin(), keys.end(), present) - keys.begin();
}

std::vector<Field> Field::items(std::size_t most) const {
  if (!is_array() || document_->children.empty()) refuse("it must be a list with at least one entry: [...].");
  if (document_->children.size() > most)
    throw ModelError(path_, fmt::format("has {} entries, but the limit is {}.", document_->children.size(), most));
  std::vector<Field> all;
  for (const Document& item : document_->children)
    all.emplace_back(item, fmt::format("{}[{}]", path_, all.size()), *context_);
  return all;
}

std::string Field::text() const {
  if (document_->kind != Document::Kind::string) refuse("it must be text in double quotes.");
  return document_->text;
}

std::size_t Field::choice(const std::vector<std::string>& names) const {
  const std::string word = lower_case(document_->text);
  const auto found = std::find(names.begin(), names.end(), word);
  if (found == names.end())
    refuse(
        fmt::format("that is not known here. {}It must be one of: {}.", did_you_mean(word, names), comma_list(names)));
  return found - names.begin();
}

std::size_t Field::type_among(const std::vector<std::string>& names) const {
  if (!is_object() || !find("type"))
    refuse("it must be an object with a \"type\", such as {\"type\": \"" + names.front() + "\", ...}.");
  return (*this)["type"].choice(names);
}

double Field::number() const {
  throw_if_stopped();
  if (document_->kind == Document::Kind::number) return document_->number;
  if (document_->kind != Document::Kind::string) refuse("it must be a number, or an expression in double quotes.");
  try {
    return Expression(document_->text, context_->definitions)(context_->params);
  } catch (const InputError& error) {
    throw ModelError(path_, fmt::format("is {}, which {}.", excerpt(*document_), error.what()));
  }
}

double Field::positive() const {
  const double value = number();
  if (value <= 0) refuse_number(*this, value, "it must be above 0.");
  return value;
}

double Field::non_negative() const {
  const double value = number();
  if (value < 0) refuse_number(*this, value, "it must be 0 or more.");
  return value;
}

double Field::probability() const {
  const double value = number();
  if (value < -rounding_slack || value > 1 + rounding_slack)
    refuse_number(*this, value, "a probability must lie between 0 and 1.");
  return std::clamp(value, 0.0, 1.0);
}

std::int64_t Field::integer(std::int64_t least, std::int64_t most) const {
  const double value = number();
  const double whole = std::round(value);
  if (std::abs(value - whole) > 1e-9 + 1e-15 * std::abs(value))
    refuse_number(*this, value, "it must be a whole number.");
  if (whole < static_cast<double>(least)) refuse_number(*this, value, fmt::format("it must be at least {}.", least));
  if (whole > static_cast<double>(most)) refuse_number(*this, value, fmt::format("the limit is {}.", most));
  return static_cast<std::int64_t>(whole);
}

void Field::normalise(std::vector<double>& values) const {
  const auto sum = static_cast<double>(std::accumulate(values.begin(), values.end(), 0.0L));
  const double miss = std::abs(sum - 1);
  if (!(miss <= mended_miss + silent_miss))
    refuse(fmt::format("that sums to {:.12g}, not to 1. {}", sum,
                       sum > 0 ? "Correct the entries, or divide each by the sum." : "Correct the entries."));
  if (miss > silent_miss)
    context_->warnings.push_back(fmt::format("{} sums to {:.12g}; it was rescaled to sum to 1.", path_, sum));
  for (double& value : values) value /= sum;
}

std::vector<double> Field::probabilities() const {
  std::vector<double> values;
  for (const Field& item : items(limits::listed_values)) {
    const double value = item.number();
    values.push_back(value >= 0 ? value : item.probability());
  }
  normalise(values);
  return values;
}

Matrix Field::probability_matrix() const {
  const std::vector<Field> rows = items(limits::matrix_order);
  Matrix matrix;
  for (const Field& row : rows) {
    if (row.items().size() != rows.size())
      row.refuse(fmt::format("the matrix has {0} rows, so each row must have {0} entries.", rows.size()));
    std::vector<double>& entries = matrix.emplace_back();
    for (const Field& entry : row.items()) entries.push_back(entry.probability());
  }
  return matrix;
}

Matrix Field::transition_matrix() const {
  const std::vector<Field> rows = items(limits::matrix_order);
  Matrix matrix;
  for (const Field& row : rows) {
    if (row.items().size() != rows.size())
      row.refuse(fmt::format("the matrix has {0} rows, so each row must have {0} entries.", rows.size()));
    matrix.push_back(row.probabilities());
  }
  require_one_closed_class(matrix);
  return matrix;
}

void Field::require_one_closed_class(const Matrix& chain) const {
  const auto classes = closed_classes(chain);
  if (classes.size() > 1)
    refuse(
        fmt::format("its states {} and {} never reach each other: with {} closed classes it has no single steady "
                    "state. Add a transition between them, or model each class on its own.",
                    classes[0].front() + 1, classes[1].front() + 1, classes.size()));
}

}  // namespace slotq
