#include "io/links.hpp"

#include <charconv>
#include <system_error>
#include <vector>

namespace slotq {
namespace {

// The path and then the target of each link, all with their folders resolved.
std::vector<std::filesystem::path> chain_of_links(const std::string& path) {
  constexpr std::size_t most_links = 40;  // after which Linux, too, takes the chain for a loop
  std::vector<std::filesystem::path> chain;
  std::error_code error;
  std::filesystem::path next = std::filesystem::absolute(path, error);
  while (chain.size() <= most_links) {
    const std::filesystem::path folder = std::filesystem::canonical(next.parent_path(), error);
    chain.push_back(error ? next : folder / next.filename());
    const std::filesystem::path target = std::filesystem::read_symlink(chain.back(), error);
    if (error) break;
    next = chain.back().parent_path() / target;
  }
  return chain;
}

bool lists_own_descriptors(const std::filesystem::path& folder) {
  std::error_code absent;
  return std::filesystem::equivalent(folder, "/proc/self/fd", absent) ||
         std::filesystem::equivalent(folder, "/proc/thread-self/fd", absent);
}

}  // namespace

std::filesystem::path final_path(const std::string& path) { return chain_of_links(path).back(); }

std::optional<int> descriptor_named(const std::string& path) {
  for (const std::filesystem::path& step : chain_of_links(path)) {
    const std::string name = step.filename();
    int descriptor = 0;
    const auto [end, error] = std::from_chars(name.data(), name.data() + name.size(), descriptor);
    const bool is_number = error == std::errc() && end == name.data() + name.size();
    if (is_number && lists_own_descriptors(step.parent_path())) return descriptor;
  }
  return std::nullopt;
}

}  // namespace slotq
