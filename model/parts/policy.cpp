#include "model/parts/policy.hpp"

#include <fmt/core.h>
#include <cmath>

#include "model/limits.hpp"
#include "model/read/distribution.hpp"

namespace slotq {

const PartDescription policy_description{
    .place = "policy",
    .type = "",
    .keys = {"N", "T", "vacation", "vacations", "setup"},
    .features = {threshold_policy, server_vacations, setup_times},
    .example = R"({"N": 3, "T": 5})",
    .more_examples = {R"({"vacation": 4})", R"({"setup": 2})"},
};

namespace {

std::optional<PlacedLaw> read_time_off(const Field& policy, const char* key, std::int64_t least) {
  const std::optional<Field> field = policy.find(key);
  if (!field) return std::nullopt;
  const Distribution law = read_distribution(*field, least);
  if (std::isinf(law.mean()))
    field->refuse("its mean is infinite, so there is no steady state. A zeta law needs s above 2.");
  return PlacedLaw{law, field->path()};
}

}  // namespace

Features Policy::features() const {
  Features all{threshold_policy};
  if (vacation) all.push_back(server_vacations);
  if (setup) all.push_back(setup_times);
  return all;
}

Policy read_policy(const Field& field, std::optional<std::int64_t> capacity) {
  policy_description.check_keys(field);
  Policy policy;
  if (field.find("N")) policy.n = field["N"].integer(1, limits::policy_threshold);
  if (field.find("T")) policy.t = field["T"].integer(0, limits::policy_threshold);
  policy.vacation = read_time_off(field, "vacation", 1);
  policy.setup = read_time_off(field, "setup", 0);
  if (const auto rule = field.find("vacations")) {
    if (!policy.vacation) rule->refuse(R"(there is no "vacation". Give its length under that key.)");
    policy.single_vacation = rule->choice({"multiple", "single"}) == 1;
  }
  if (policy.vacation && policy.t)
    field["T"].refuse(
        R"(a server on vacation does not see the first packet arrive, so no timer can start. Leave out "T" or "vacation".)");
  if (!policy.n && !policy.t && !policy.vacation && !policy.setup)
    field.refuse(R"(it needs "N", "T", "vacation" or "setup". Leave it out for a server that is always on.)");
  if (!policy.t && capacity && *capacity < policy.n)
    field["N"].refuse(fmt::format(
        "the capacity is {}, so the server would never go on. {}", *capacity,
        policy.vacation ? "Lower N, or raise the capacity." : "Lower N, raise the capacity, or add a timer \"T\"."));
  return policy;
}

}  // namespace slotq
