#include "io/file_lock.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <system_error>

#include "io/digest.hpp"

namespace slotq {
namespace {

// All the names of one file must share a lock, so links are followed, also to a file that is yet to be made.
std::string lock_path_for(std::filesystem::path path) {
  constexpr int most_links = 40;  // as in Linux
  std::error_code ignored;
  for (int links = 0; links < most_links && std::filesystem::is_symlink(path, ignored); ++links)
    path = path.parent_path() / std::filesystem::read_symlink(path, ignored);
  return path.parent_path() / fmt::format(".slotq-{:016x}.lock", digest(path.filename().string()));
}

bool is_still_named(int descriptor, const std::string& path) {
  struct stat opened {};
  struct stat named {};
  return fstat(descriptor, &opened) == 0 && stat(path.c_str(), &named) == 0 && opened.st_dev == named.st_dev &&
         opened.st_ino == named.st_ino;
}

}  // namespace

FileLock::FileLock(const std::string& path) : lock_path_(lock_path_for(path)) {
  // The last holder may remove the file between our opening and our locking it; then we try again.
  while (descriptor_ < 0) {
    const int opened = open(lock_path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (opened < 0) {
      const int error = errno;
      throw std::system_error(error, std::generic_category(), "cannot lock " + path);
    }
    const bool is_taken = flock(opened, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    if (!is_taken && is_still_named(opened, lock_path_)) {
      descriptor_ = opened;
    } else {
      close(opened);
    }
    if (is_taken) return;
  }
}

FileLock::~FileLock() {
  if (descriptor_ < 0) return;
  unlink(lock_path_.c_str());
  close(descriptor_);
}

}  // namespace slotq
