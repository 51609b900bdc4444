#include "model/parts/arrivals/two_class.hpp"

#include <algorithm>

#include "model/limits.hpp"

namespace slotq {
namespace {

// Rows may differ in length; what a row leaves out is 0.
JointArrivals read_joint_pmf(const Field& field) {
  std::vector<std::vector<Field>> rows;
  std::size_t columns = 0;
  for (const Field& row : field.items(limits::matrix_order)) {
    rows.push_back(row.items(limits::matrix_order));
    columns = std::max(columns, rows.back().size());
  }
  std::vector<double> cells(rows.size() * columns);
  for (std::size_t i = 0; i < rows.size(); ++i)
    for (std::size_t j = 0; j < rows[i].size(); ++j) cells[i * columns + j] = rows[i][j].probability();
  field.normalise(cells);
  JointArrivals joint;
  for (std::size_t i = 0; i < rows.size(); ++i)
    joint.pmf.emplace_back(&cells[i * columns], &cells[i * columns] + columns);
  return joint;
}

}  // namespace

const PartDescription two_class_description{
    .place = "arrivals",
    .type = "two_class",
    .keys = {"total", "high_share", "high", "low", "joint_pmf"},
    .features = {two_classes, independent_slots},
    .example = R"({"type": "two_class", "total": {"type": "poisson", "mean": 0.2}, "high_share": 0.3})",
};

double MarkedArrivals::rate(PacketClass packet_class) const {
  return share_of_mean(packet_class == high_class ? high_share : 1 - high_share, total.mean());
}

double JointArrivals::rate(PacketClass packet_class) const {
  double sum = 0;
  for (std::size_t high = 0; high < pmf.size(); ++high)
    for (std::size_t low = 0; low < pmf[high].size(); ++low)
      sum += static_cast<double>(packet_class == high_class ? high : low) * pmf[high][low];
  return sum;
}

std::variant<MarkedArrivals, IndependentArrivals, JointArrivals> read_two_class(const Field& field) {
  const bool marked = field.find("total") || field.find("high_share");
  const bool independent = field.find("high") || field.find("low");
  const bool joint = field.find("joint_pmf").has_value();
  if (int{marked} + int{independent} + int{joint} != 1)
    field.refuse(R"(it must take one of three forms: "total" with "high_share", "high" with "low", or "joint_pmf".)");
  if (marked) return MarkedArrivals{read_distribution(field["total"]), field["high_share"].probability()};
  if (independent) return IndependentArrivals{read_distribution(field["high"]), read_distribution(field["low"])};
  return read_joint_pmf(field["joint_pmf"]);
}

}  // namespace slotq
