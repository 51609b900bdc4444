#pragma once

#include <string>
#include <vector>
#include "app/report/json.hpp"

namespace slotq::report {

// A model file that the command below reads.
struct NeededFile {
  std::string path;
  std::string text;
};

struct RerunCommand {
  std::string line;  // for a POSIX shell; a single model that came from no file follows it as a here-document
  std::vector<NeededFile> files;
};

// The command that gives the result's numbers again. `shown` are the values of --show.
RerunCommand rerun_command(const Json& result, const std::vector<std::string>& shown);

}  // namespace slotq::report
