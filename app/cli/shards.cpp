#include "app/cli/shards.hpp"

#include <fmt/core.h>

#include <boost/algorithm/hex.hpp>
#include <map>

#include "app/command/stored_result.hpp"
#include "io/digest.hpp"
#include "model/error.hpp"
#include "model/spelling.hpp"
#include "sim/jobs/encoding.hpp"

namespace slotq::cli {

using namespace command;

namespace {

using report::Json;

// What the shards of one job have in common. They may have read the model under different paths.
Json job_of(const Json& result) {
  Json job{{"version", result.at("version")},
           {"command", result.at("command")},
           {"number of shards", result.at("shard").at("count")},
           {"flags", result.at("request").at("flags")}};
  for (const Json& model : result.at("request").at("models"))
    job["model"].push_back(model.at("text").get<std::string>() + model.value("data_digest", ""));
  return job;
}

std::string checksum_of(const Json& result) {
  const Json covered{job_of(result), result.at("shard").at("index"), result.at("shard").at("ledgers")};
  return fmt::format("{:016x}", digest(covered.dump(-1, ' ', false, Json::error_handler_t::replace)));
}

Json load_shard(const std::string& path) {
  Json result = load_result(path);
  if (!result.contains("shard")) throw InputError(fmt::format("\"{}\" is no shard. Make each with --shard I/N.", path));
  if (result.value("partial", false))
    throw InputError(fmt::format("\"{}\" was cut short. Run that shard again.", path));
  if (result["shard"].at("digest") != checksum_of(result))
    throw InputError(fmt::format("\"{}\" is damaged. Run that shard again.", path));
  return result;
}

void require_same_job(const Json& job, const std::string& path, const Json& first_job, const std::string& first_path) {
  for (const auto& item : job.items()) {
    const Json& expected = first_job.at(item.key());
    if (item.value() == expected) continue;
    const std::string values =
        item.key() == "model" ? "" : fmt::format(" ({} and {})", expected.dump(), item.value().dump());
    throw InputError(fmt::format("\"{}\" and \"{}\" are shards of different jobs: they differ in the {}{}.", first_path,
                                 path, item.key(), values));
  }
}

void require_all(const std::map<std::int64_t, std::string>& paths, std::int64_t count) {
  std::vector<std::string> missing;
  for (std::int64_t index = 1; index <= count; ++index) {
    if (paths.contains(index)) continue;
    const auto next = paths.upper_bound(index);
    const std::int64_t last = next == paths.end() ? count : next->first - 1;
    missing.push_back(last > index + 1 ? fmt::format("{} to {}", index, last) : std::to_string(index));
    if (last > index + 1) index = last;
  }
  if (!missing.empty())
    throw InputError(fmt::format("of the {} shards, these are missing: {}. Run them, and name them too.", count,
                                 comma_list(missing)));
}

}  // namespace

void record_shard(const sim::Shard& shard, const sim::Records& records, Json& result) {
  Json ledgers = Json::array();
  for (const auto& [key, ledger] : records)
    ledgers.push_back({fmt::format("{:016x}", key), boost::algorithm::hex(ledger)});
  result["shard"] = {{"index", shard.index}, {"count", shard.count}, {"ledgers", std::move(ledgers)}};
  const std::string checksum = checksum_of(result);
  result["shard"]["digest"] = checksum;
}

sim::Records join_shards(Invocation& invocation) {
  std::map<std::uint64_t, sim::Ledger> ledgers;
  std::map<std::int64_t, std::string> paths;
  Json first_job;
  for (const std::string& path : invocation.operands) {
    const Json result = load_shard(path);
    if (paths.empty()) {
      first_job = job_of(result);
      adopt_request(result, invocation);
    }
    require_same_job(job_of(result), path, first_job, invocation.operands.front());
    const auto [earlier, is_new] = paths.emplace(result["shard"]["index"], path);
    if (!is_new)
      throw InputError(fmt::format("\"{}\" and \"{}\" are both shard {}. Name each shard once.", earlier->second, path,
                                   earlier->first));
    for (const Json& record : result["shard"]["ledgers"]) {
      sim::Ledger& ledger = ledgers[std::stoull(record.at(0).get<std::string>(), nullptr, 16)];
      const sim::Ledger part = sim::decode_ledger(boost::algorithm::unhex(record.at(1).get<std::string>()));
      for (const auto& [first, node] : part.nodes()) ledger.add(first, node);
    }
  }
  require_all(paths, first_job["number of shards"]);
  sim::Records records;
  for (const auto& [key, ledger] : ledgers) records[key] = sim::encode(ledger);
  return records;
}

}  // namespace slotq::cli
