#pragma once

#include <filesystem>
#include <optional>
#include <string>

// Where a path leads, once its symbolic links are followed.
namespace slotq {

// The absolute path of the file that writing to `path` would change or create. A link may lead to a file that does
// not exist yet. Of a loop of links this gives one of the links.
std::filesystem::path final_path(const std::string& path);

// The number of this process's descriptor that the path stands for, as /dev/stdout and /dev/fd/3 do.
std::optional<int> descriptor_named(const std::string& path);

}  // namespace slotq
