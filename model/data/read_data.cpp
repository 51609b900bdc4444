#include "model/data/read_data.hpp"

#include <fmt/core.h>

#include <cmath>
#include <filesystem>

#include "model/data/rows.hpp"
#include "model/error.hpp"
#include "model/limits.hpp"

namespace slotq {

ColumnName read_column_name(const Field& field) {
  if (field.document().kind == Document::Kind::string) return field.text();
  return static_cast<std::size_t>(field.integer(1, limits::data_line) - 1);
}

DataColumn read_data_column(const Field& field) {
  const std::string file = field["file"].text();
  if (file.empty() || file.find('\0') != std::string::npos) field["file"].refuse("it must be the name of a file.");
  DataColumn column{.path = std::filesystem::path(field.context().folder) / file};
  if (const auto name = field.find("column")) column.values = read_column_name(*name);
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
  field.allow_only({"type", "file", "column", "separator", "decimal", "unit", "shift"});
  DataColumn column = read_data_column(field);
  column.whole = !field.find("unit");
  const double unit = column.whole ? 1 : field["unit"].positive();
  law::Table table;
  double count = 0;
  read_through(field, [&](Digest& digest) {
    Rows rows(column, &digest);
    for (; rows.next(); ++count) {
      if (rows.value() < 0) rows.refuse_value("is negative. Observations must be 0 or more.");
      const double value = std::ceil(static_cast<double>(rows.value()) / unit * (1 - 1e-14));
      if (value > limits::observed_value)
        rows.refuse_value(
            fmt::format("comes to more than the limit of {}. Give a larger \"unit\".", limits::observed_value));
      table.p.resize(std::max(table.p.size(), static_cast<std::size_t>(value) + 1));
      ++table.p[static_cast<std::size_t>(value)];
    }
    return rows.warnings();
  });
  for (double& share : table.p) share /= count;
  return table;
}

}  // namespace slotq
