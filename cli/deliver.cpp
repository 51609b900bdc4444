#include "cli/deliver.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <functional>
#include <system_error>

#include "cli/commands.hpp"
#include "model/error.hpp"
#include "model/file.hpp"

namespace slotq::cli {
namespace {

std::string table_of(const report::Json& result) {
  const Command& command = command_named(result.at("command"));
  if (command.table == nullptr) throw InputError("the stored result is of no command that has a table.");
  return command.table(result);
}

}  // namespace

void check_outputs(const Invocation& invocation) {
  std::error_code ignored;
  std::vector<std::filesystem::path> used;
  for (const std::string& operand : invocation.operands)
    used.push_back(std::filesystem::weakly_canonical(std::filesystem::absolute(operand, ignored), ignored));
  for (const std::string& path : {invocation.output, invocation.checkpoint}) {
    if (path.empty()) continue;
    require_writable(path);
    const std::filesystem::path real =
        std::filesystem::weakly_canonical(std::filesystem::absolute(path, ignored), ignored);
    if (!std::filesystem::is_other(real, ignored) && std::find(used.begin(), used.end(), real) != used.end())
      throw InputError(
          fmt::format("\"{}\" is named twice, so one use would overwrite the other. Give each its own file.", path));
    used.push_back(real);
  }
}

void deliver(const Invocation& invocation, const report::Json& result) {
  std::exception_ptr first_failure;
  const auto attempt = [&](const std::function<void()>& step) {
    try {
      step();
    } catch (const report::Json::exception& error) {
      first_failure = std::make_exception_ptr(InputError(std::string("the stored result is damaged: ") + error.what()));
    } catch (...) {
      if (!first_failure) first_failure = std::current_exception();
    }
  };
  if (!invocation.output.empty()) attempt([&] { write_file(invocation.output, report::to_text(result)); });
  attempt([&] { print(invocation.json ? report::to_text(result) : table_of(result)); });
  if (first_failure) std::rethrow_exception(first_failure);
}

void print(const std::string& text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0) return;
  if (errno != EPIPE) throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
}

}  // namespace slotq::cli
