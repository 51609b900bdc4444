#include "app/cli/deliver.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <functional>
#include <system_error>

#include "app/report/csv.hpp"
#include "app/report/gnuplot.hpp"
#include "app/report/gnuplot_script.hpp"
#include "app/report/json_text.hpp"
#include "app/report/latex.hpp"
#include "app/report/page.hpp"
#include "app/report/study_table.hpp"
#include "io/file.hpp"
#include "io/links.hpp"
#include "model/error.hpp"
#include "model/spelling.hpp"

namespace slotq::cli {

using namespace command;

namespace {

void write_plot(const std::string& path, const Invocation& invocation, const report::Json& result) {
  const std::string format = lower_case(path.substr(path.rfind('.') + 1));
  const std::string script =
      report::script_of(report::chart_of(result, invocation.shown), format == "gp" ? "pdf" : format);
  write_file(path, format == "gp" ? script : report::run_gnuplot(script));
}

// The page is written also if its pictures cannot be drawn.
void write_page(const Invocation& invocation, const report::Json& result) {
  const report::Illustrated page = report::page_of(result, invocation.shown);
  write_file(invocation.page, page.html);
  if (page.failure) std::rethrow_exception(page.failure);
}

void write_latex(const Invocation& invocation, const report::Json& result) {
  const report::View view{.names = invocation.shown.names, .all = invocation.all, .way_to_all = ""};
  write_file(invocation.latex, report::latex_of(report::document_of(result, view)));
}

// One use of a file by a command.
struct FileUse {
  std::filesystem::path file;
  bool adds_to_it = false;  // through a descriptor that slotq was started with
};

// Several writers may add to one file.
bool would_clash(const FileUse& a, const FileUse& b) { return a.file == b.file && !(a.adds_to_it && b.adds_to_it); }

bool is_pipe_or_device(const std::string& path) {
  std::error_code absent;
  return std::filesystem::is_other(path, absent);
}

void require_apart_from_streams(const std::string& path, const FileUse& use) {
  for (const auto& [stream, name] : {std::pair{"/dev/stdout", "output"}, std::pair{"/dev/stderr", "error"}})
    if (would_clash(use, {.file = final_path(stream), .adds_to_it = true}))
      throw InputError(
          fmt::format("\"{}\" is also where standard {} goes, so one use would overwrite the other. Name another "
                      "file, or {} to add to that one.",
                      path, name, stream));
}

std::vector<std::string> outputs_of(const Invocation& invocation) {
  std::vector<std::string> outputs{invocation.output, invocation.checkpoint, invocation.csv, invocation.page,
                                   invocation.latex};
  outputs.insert(outputs.end(), invocation.plots.begin(), invocation.plots.end());
  std::erase(outputs, "");
  return outputs;
}

}  // namespace

void check_outputs(const Invocation& invocation) {
  if (!invocation.checkpoint.empty() && descriptor_named(invocation.checkpoint))
    throw InputError(fmt::format("the checkpoint \"{}\" is not a file but an open descriptor. Name the file itself.",
                                 invocation.checkpoint));
  std::vector<FileUse> uses;
  for (const std::string& operand : invocation.operands)
    uses.push_back({.file = final_path(operand == "-" ? "/dev/stdin" : operand)});
  for (const std::string& path : outputs_of(invocation)) {
    require_writable(path);
    if (is_pipe_or_device(path)) continue;  // it keeps nothing that could be overwritten
    const FileUse use{.file = final_path(path), .adds_to_it = descriptor_named(path).has_value()};
    if (std::any_of(uses.begin(), uses.end(), [&](const FileUse& other) { return would_clash(use, other); }))
      throw InputError(
          fmt::format("\"{}\" is named twice, so one use would overwrite the other. Give each its own file.", path));
    require_apart_from_streams(path, use);
    uses.push_back(use);
  }
}

void check_data_is_kept(const Invocation& invocation) {
  for (const std::string& path : outputs_of(invocation))
    for (const ModelFile& model : invocation.request.models)
      for (const std::string& data : data_files(model))
        if (final_path(data) == final_path(path))
          throw InputError(
              fmt::format("\"{}\" holds the model's data, which the output would overwrite. Name another file.", path));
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
  attempt([&] {
    print(invocation.json ? report::to_text(result)
                          : report::table_of(result, {invocation.shown.names, invocation.all}));
  });
  if (!invocation.csv.empty()) attempt([&] { write_file(invocation.csv, report::to_csv(result)); });
  if (!invocation.latex.empty()) attempt([&] { write_latex(invocation, result); });
  if (!invocation.page.empty()) attempt([&] { write_page(invocation, result); });
  for (const std::string& path : invocation.plots) attempt([&] { write_plot(path, invocation, result); });
  if (first_failure) std::rethrow_exception(first_failure);
}

void print(const std::string& text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0) return;
  if (errno != EPIPE) throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
}

}  // namespace slotq::cli
