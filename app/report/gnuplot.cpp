#include "app/report/gnuplot.hpp"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <boost/algorithm/string/replace.hpp>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <stdexcept>
#include <string_view>
#include <system_error>
#include <vector>

namespace slotq::report {
namespace {

struct CloseFile {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using ScratchFile = std::unique_ptr<std::FILE, CloseFile>;

ScratchFile scratch_file(const std::string& content) {
  ScratchFile file(std::tmpfile());
  if (!file || std::fwrite(content.data(), 1, content.size(), file.get()) != content.size() ||
      std::fflush(file.get()) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot write a temporary file for gnuplot");
  std::rewind(file.get());
  return file;
}

std::string content_of(const ScratchFile& file) {
  std::rewind(file.get());
  std::string content;
  std::array<char, 4096> block{};
  while (const std::size_t size = std::fread(block.data(), 1, block.size(), file.get()))
    content.append(block.data(), size);
  return content;
}

// The script alone decides the picture. GNUTERM may name a terminal that this gnuplot lacks, which fails its start.
std::vector<std::string> gnuplot_environment() {
  std::vector<std::string> variables{"LC_ALL=C"};
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view variable = *entry;
    if (!variable.starts_with("GNUTERM=") && !variable.starts_with("LC_ALL=")) variables.emplace_back(variable);
  }
  return variables;
}

// In an SVG picture gnuplot escapes < and &, but not the > of "]]>" or the & of "&#x", and it passes the two code
// points U+FFFE and U+FFFF, which XML forbids. All of these can only come from a name.
std::string well_formed(std::string svg) {
  boost::replace_all(svg, "&#x", "&amp;#x");
  boost::replace_all(svg, "]]>", "]]&gt;");
  for (const char* forbidden : {"\xEF\xBF\xBE", "\xEF\xBF\xBF"}) boost::replace_all(svg, forbidden, "\uFFFD");
  return svg;
}

}  // namespace

std::string run_gnuplot(const std::string& script) {
  const std::array<ScratchFile, 3> streams{scratch_file(script), scratch_file(""), scratch_file("")};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int stream = 0; stream < 3; ++stream)
    posix_spawn_file_actions_adddup2(&actions, fileno(streams[stream].get()), stream);
  std::string program = "gnuplot";
  std::string no_user_settings = "--default-settings";
  const std::array<char*, 3> arguments{program.data(), no_user_settings.data(), nullptr};
  std::vector<std::string> variables = gnuplot_environment();
  std::vector<char*> environment;
  for (std::string& variable : variables) environment.push_back(variable.data());
  environment.push_back(nullptr);
  pid_t child = 0;
  const int error = posix_spawnp(&child, program.c_str(), &actions, nullptr, arguments.data(), environment.data());
  posix_spawn_file_actions_destroy(&actions);
  if (error == EAGAIN || error == ENOMEM)
    throw std::system_error(error, std::generic_category(), "no plot was drawn, since gnuplot cannot be started");
  if (error != 0)
    throw std::runtime_error("no plot was drawn, since gnuplot cannot be run. Install the package gnuplot-nox.");
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  if (status != 0) throw std::runtime_error("gnuplot failed: " + content_of(streams[2]));
  const std::string picture = content_of(streams[1]);
  return picture.starts_with("<?xml") ? well_formed(picture) : picture;
}

}  // namespace slotq::report
