#include "model/parts/policy.hpp"

#include <fmt/core.h>

#include "model/limits.hpp"

namespace slotq {

const PartDescription policy_description{
    .place = "policy",
    .type = "",
    .keys = {"N", "T"},
    .features = {threshold_policy},
    .example = R"({"N": 3, "T": 5})",
};

Policy read_policy(const Field& field, std::optional<std::int64_t> capacity) {
  policy_description.check_keys(field);
  Policy policy;
  if (field.find("N")) policy.n = field["N"].integer(1, limits::policy_threshold);
  if (field.find("T")) policy.t = field["T"].integer(0, limits::policy_threshold);
  if (!policy.n && !policy.t)
    field.refuse(R"(it needs "N", "T" or both. Leave it out for a server that is always on.)");
  if (!policy.t && capacity && *capacity < *policy.n)
    field["N"].refuse(
        fmt::format("the capacity is {}, so the server would never go on. Lower N, raise the capacity, "
                    "or add a timer \"T\".",
                    *capacity));
  return policy;
}

}  // namespace slotq
