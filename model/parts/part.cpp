#include "model/parts/part.hpp"

#include "model/slotted.hpp"

namespace slotq {

void PartDescription::check_keys(const Field& field) const {
  std::vector<std::string> allowed = keys;
  if (!type.empty()) allowed.insert(allowed.begin(), "type");
  field.allow_only(allowed);
}

std::vector<const PartDescription*> part_descriptions() {
  std::vector<const PartDescription*> all{&service_description,  &line_description,      &policy_description,
                                          &capacity_description, &admission_description, &servers_description,
                                          &batch_description,    &patience_description,  &row_description};
  for (const auto& form : arrival_forms()) all.push_back(form.description);
  for (const auto& form : discipline_forms()) all.push_back(form.description);
  return all;
}

}  // namespace slotq
