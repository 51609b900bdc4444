#include "app/command/stored_result.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <filesystem>

#include "app/command/commands.hpp"
#include "app/command/flags.hpp"
#include "io/digest.hpp"
#include "io/file.hpp"
#include "model/error.hpp"
#include "model/limits.hpp"
#include "model/spelling.hpp"

namespace slotq::command {

using report::Json;

namespace {

constexpr std::size_t digested_at_once = 1 << 16;  // bytes; a data file may be larger than the memory

// A file that cannot be read adds nothing; reading the model then says why.
std::string digest_of_data(const ModelFile& model) {
  std::string text;
  for (const std::string& path : data_files(model)) {
    std::error_code ignored;
    if (!std::filesystem::is_regular_file(path, ignored) ||
        std::filesystem::file_size(path, ignored) > limits::data_bytes || access(path.c_str(), R_OK) != 0)
      continue;
    const File file(path, O_RDONLY);
    Digest digest;
    for (std::string bytes = file.read(digested_at_once); !bytes.empty(); bytes = file.read(digested_at_once))
      digest.process_bytes(bytes.data(), bytes.size());
    text += fmt::format("{:016x}", digest.checksum());
  }
  return text;
}

}  // namespace

Json load_result(const std::string& path) {
  const auto refuse = [&](const std::string& fault) {
    return InputError(fmt::format("\"{}\" {}. A result is what --json prints or --output writes.", path, fault));
  };
  const auto shallow = [&](int depth, Json::parse_event_t /*event*/, Json& /*parsed*/) {
    if (static_cast<std::size_t>(depth) > 2 * limits::nesting) throw refuse("is nested too deeply for a result");
    return true;
  };
  Json result = Json::parse(read_file(path, limits::result_bytes), shallow, false);
  if (result.is_discarded()) throw refuse("is not whole JSON");
  if (!result.contains("format") || !result.contains("command") || !result.contains("request"))
    throw refuse("is no slotq result");
  if (result["format"] != report::result_format)
    throw InputError(fmt::format("\"{}\" has format {}, which needs a newer slotq.", path, result["format"].dump()));
  return result;
}

Json schedules_json(const sim::StoredSchedules& schedules) {
  Json json{{"of_first_release", schedules.of_first_release}, {"jobs", Json::array()}};
  for (const auto& [subject, schedule] : schedules.by_subject)
    json["jobs"].push_back({{"subject", fmt::format("{:016x}", subject)},
                            {"engine", schedule.engine},
                            {"warmup", schedule.warmup},
                            {"time_unit", schedule.time_unit},
                            {"default_length", schedule.default_length}});
  return json;
}

sim::StoredSchedules read_schedules(const Json& json) {
  sim::StoredSchedules schedules{.of_first_release = json.at("of_first_release")};
  for (const Json& job : json.at("jobs")) {
    const std::string digits = job.at("subject");
    std::uint64_t subject = 0;
    const bool has_subject =
        std::from_chars(digits.data(), digits.data() + digits.size(), subject, 16).ec == std::errc();
    const sim::Schedule schedule{.engine = job.at("engine"),
                                 .warmup = job.at("warmup"),
                                 .time_unit = job.at("time_unit"),
                                 .default_length = job.at("default_length")};
    if (!has_subject || !(schedule.warmup >= 0 && schedule.time_unit > 0 && schedule.default_length > 0))
      throw InputError(fmt::format("the stored schedule {} is damaged.", shortened(job.dump())));
    schedules.by_subject[subject] = schedule;
  }
  return schedules;
}

Json with_heading(const Request& request, Json body) {
  Json result{{"format", report::result_format}, {"version", SLOTQ_VERSION}, {"command", request.command}};
  Json& record = result["request"];
  record = {{"models", Json::array()}, {"flags", request.model_flags}};
  for (const ModelFile& model : request.models) {
    record["models"].push_back({{"path", model.path}, {"text", model.text}});
    if (const std::string data = digest_of_data(model); !data.empty()) record["models"].back()["data_digest"] = data;
  }
  for (const std::string& flag : request.budget_flags) record["flags"].push_back(flag);
  for (auto item = body.begin(); item != body.end(); ++item) result[item.key()] = std::move(*item);
  result["schedules"] = schedules_json(request.schedules->stored());
  return result;
}

void adopt_request(const Json& result, Invocation& invocation) {
  const Command& command = command_named(result.at("command"));
  const Json& record = result.at("request");
  invocation.request.command = command.name;
  for (const Json& model : record.at("models")) {
    invocation.request.models.push_back({model.at("path"), model.at("text")});
    if (const ModelFile& file = invocation.request.models.back();
        digest_of_data(file) != model.value("data_digest", ""))
      throw InputError(
          fmt::format("the data files ({}) are missing or have changed since this result was made. Restore them, and "
                      "run this in the same folder as then.",
                      comma_list(data_files(file))));
  }
  if (command.compute == nullptr || invocation.request.models.empty())
    throw InputError("the stored result records no job to run.");
  invocation.request.schedules->adopt(result.contains("schedules") ? read_schedules(result["schedules"])
                                                                   : sim::StoredSchedules{.of_first_release = true});
  for (const std::string given : record.at("flags")) {
    const std::string name = given.substr(0, given.find('='));
    const auto flag =
        std::find_if(flags().begin(), flags().end(), [&](const Flag& known) { return known.name == name; });
    // A file must not choose where this run writes.
    if (flag == flags().end() || flag->scope == Flag::Scope::local)
      throw InputError(
          fmt::format("the stored result records the flag {}, which is not one that decides a result.", name));
    apply_flag(*flag, given.substr(std::min(given.size(), name.size() + 1)), invocation);
  }
}

}  // namespace slotq::command
