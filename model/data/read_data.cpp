#include "model/data/read_data.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "io/text.hpp"
#include "model/data/rows.hpp"
#include "model/error.hpp"
#include "model/limits.hpp"
#include "model/spelling.hpp"

namespace slotq {
namespace {

// A key of JSON is always text, so one of digits alone is a column's number.
RowFilter read_filter(const std::string& key, const Field& wanted) {
  RowFilter filter{key};
  if (const auto number = parse_number(key); number && std::all_of(key.begin(), key.end(), is_ascii_digit)) {
    if (number->value < 1 || number->value > limits::data_line)
      wanted.refuse("no column has that number. They count from 1.");
    filter.column = static_cast<std::size_t>(number->value) - 1;
  }
  for (const Field& value : wanted.is_array() ? wanted.items() : std::vector{wanted}) {
    const std::string text = read_cell_text(value);
    filter.texts.push_back(lower_case(text));
    if (const auto number = parse_number(text); number && value.document().kind == Document::Kind::number)
      filter.numbers.push_back(number->value);
  }
  return filter;
}

}  // namespace

std::string read_cell_text(const Field& field) {
  const Document::Kind kind = field.document().kind;
  return kind == Document::Kind::number || kind == Document::Kind::boolean ? field.document().text : field.text();
}

ColumnName read_column_name(const Field& field) {
  if (field.document().kind == Document::Kind::string) return field.text();
  return static_cast<std::size_t>(field.integer(1, limits::data_line) - 1);
}

DataColumn read_data_column(const Field& field) {
  const std::string file = field["file"].text();
  if (file.empty() || file.find('\0') != std::string::npos) field["file"].refuse("it must be the name of a file.");
  DataColumn column{.path = std::filesystem::path(field.context().folder) / file};
  if (const auto name = field.find("column")) column.values = read_column_name(*name);
  if (const auto where = field.find("where"))
    for (const auto& [key, wanted] : where->members()) column.where.push_back(read_filter(key, wanted));
  if (const auto separator = field.find("separator"))
    column.separator = ",;\t| "[separator->choice({",", ";", "\t", "|", " "})];
  if (const auto decimal = field.find("decimal")) column.decimal = ".,"[decimal->choice({".", ","})];
  return column;
}

void read_through(const Field& field, const std::function<std::vector<std::string>(Digest&)>& read) {
  Digest digest;
  try {
    for (const std::string& warning : read(digest)) field.context().warnings.push_back(warning);
  } catch (const InputError& error) {
    throw InputError(field["file"].path() + ": " + error.what());
  }
  field.context().data_digest += fmt::format("{:016x}", digest.checksum());
}

law::Table read_observations(const Field& field) {
  field.allow_only({"type", "file", "column", "where", "separator", "decimal", "unit", "shift"});
  DataColumn column = read_data_column(field);
  column.whole = !field.find("unit");
  const double unit = column.whole ? 1 : field["unit"].positive();
  law::Table table;
  double count = 0;
  read_through(field, [&](Digest& digest) {
    const std::unique_ptr<Rows> rows = open_rows(column, &digest);
    for (; rows->next(); ++count) {
      if (rows->value().value < 0) rows->refuse_value("is negative. Observations must be 0 or more.");
      const double value = units_for(static_cast<double>(rows->value().value), unit);
      if (value > limits::observed_value)
        rows->refuse_value(
            fmt::format("comes to more than the limit of {}. Give a larger \"unit\".", limits::observed_value));
      table.p.resize(std::max(table.p.size(), static_cast<std::size_t>(value) + 1));
      ++table.p[static_cast<std::size_t>(value)];
    }
    return rows->account().warnings;
  });
  for (double& share : table.p) share /= count;
  return table;
}

}  // namespace slotq
