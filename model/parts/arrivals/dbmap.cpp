#include "model/parts/arrivals/dbmap.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "model/limits.hpp"

namespace slotq {
namespace {

void normalise_state(const Field& field, std::vector<Matrix>& d, std::size_t state) {
  std::vector<double> chances;
  for (const Matrix& matrix : d) chances.insert(chances.end(), matrix[state].begin(), matrix[state].end());
  const double sum = std::accumulate(chances.begin(), chances.end(), 0.0);
  if (std::abs(sum - 1) > limits::mended_miss + limits::silent_miss)
    field.refuse(
        fmt::format("row {} of all the matrices together sums to {:.12g}, not to 1. Correct the entries of that row.",
                    state + 1, sum));
  field.normalise(chances);
  auto next = chances.begin();
  for (Matrix& matrix : d)
    for (double& entry : matrix[state]) entry = *next++;
}

}  // namespace

const PartDescription dbmap_description{
    .place = "arrivals",
    .type = "dbmap",
    .keys = {"D"},
    .features = {dbmap_arrivals},
    .example = R"({"type": "dbmap", "D": [[[0.8, 0.1], [0.1, 0.4]], [[0.05, 0.05], [0.1, 0.4]]]})",
};

Matrix DbmapArrivals::transitions() const {
  Matrix sum(d.front().size(), std::vector<double>(d.front().size()));
  for (const Matrix& matrix : d)
    for (std::size_t i = 0; i < sum.size(); ++i)
      for (std::size_t j = 0; j < sum.size(); ++j) sum[i][j] += matrix[i][j];
  return sum;
}

Distribution DbmapArrivals::count(std::size_t state) const {
  law::Table table;
  for (const Matrix& matrix : d) table.p.push_back(std::accumulate(matrix[state].begin(), matrix[state].end(), 0.0));
  return Distribution(table);
}

double DbmapArrivals::rate(PacketClass packet_class) const {
  double sum = 0;
  for (std::size_t i = 0; i < stationary.size(); ++i) sum += stationary[i] * count(i).mean();
  return packet_class == 0 ? sum : 0;
}

DbmapArrivals read_dbmap(const Field& field) {
  DbmapArrivals process{.d = {}, .stationary = {}, .path = field.path()};
  for (const Field& matrix : field["D"].items(limits::dbmap_matrices)) {
    process.d.push_back(matrix.probability_matrix());
    if (process.d.back().size() != process.d.front().size())
      matrix.refuse(fmt::format("the first matrix has {} rows. Give them all one size.", process.d.front().size()));
  }
  for (std::size_t state = 0; state < process.d.front().size(); ++state) normalise_state(field["D"], process.d, state);
  field["D"].require_one_closed_class(process.transitions());
  process.stationary = stationary_vector(process.transitions());
  return process;
}

}  // namespace slotq
