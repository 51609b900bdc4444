#pragma once

#include <fmt/core.h>

#include <cstdint>

#include "model/limits.hpp"
#include "model/parts/part.hpp"

namespace slotq {

inline constexpr Feature several_servers{"several servers"};
inline constexpr Feature batch_service{"batch service"};

// The servers of a station, which are alike and share its queue, its line and its policy.
struct Servers {
  std::int64_t count = 1;
  // A free server takes up to batch_max waiting packets at once, and none unless batch_min wait (Neuts's general bulk
  // service rule).
  std::int64_t batch_min = 1;
  std::int64_t batch_max = 1;

  [[nodiscard]] bool serve_batches() const { return batch_max > 1; }
  [[nodiscard]] std::int64_t places() const { return count * batch_max; }  // the most packets in service

  [[nodiscard]] Features features() const {
    return (count > 1 ? Features{several_servers} : Features{}) +
           (serve_batches() ? Features{batch_service} : Features{});
  }
};

inline const PartDescription servers_description{
    .place = "servers",
    .type = "",
    .keys = {},
    .features = {several_servers},
    .example = "2",
};

inline const PartDescription batch_description{
    .place = "batch",
    .type = "",
    .keys = {"min", "max"},
    .features = {batch_service},
    .example = R"({"min": 2, "max": 3})",
};

inline Servers read_servers(const Field& station) {
  Servers servers;
  if (const auto count = station.find("servers")) servers.count = count->integer(1, limits::servers);
  const std::optional<Field> batch = station.find("batch");
  if (!batch) return servers;
  batch_description.check_keys(*batch);
  servers.batch_max = (*batch)["max"].integer(1, limits::batch);
  if (const auto least = batch->find("min")) {
    servers.batch_min = least->integer(1, limits::batch);
    if (servers.batch_min > servers.batch_max)
      least->refuse(fmt::format("max is {}. Make min at most that.", servers.batch_max));
  }
  return servers;
}

}  // namespace slotq
