#pragma once

#include <string>

namespace slotq {

// An advisory lock on a path, for as long as this object or its process lives. The file itself is replaced at each
// save, so the lock is taken on a hidden file beside it, which is removed on release.
class FileLock {
 public:
  explicit FileLock(const std::string& path);
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;
  ~FileLock();

  // False if another process has the lock. On a file system without locks it counts as held.
  [[nodiscard]] bool is_held() const { return descriptor_ >= 0; }

 private:
  std::string lock_path_;
  int descriptor_ = -1;
};

}  // namespace slotq
