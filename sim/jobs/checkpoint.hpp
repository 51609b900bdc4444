#pragma once

#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "io/file.hpp"
#include "io/file_lock.hpp"
#include "sim/jobs/job_store.hpp"

namespace slotq::sim {

// The ledgers of one command, on disk; docs/methods/jobs.md gives the layout. Saving is atomic, so the file holds one
// complete save whenever the program dies. A small file is replaced by renaming. A large one is appended to, and then
// gets a new header.
class Checkpoint {
 public:
  // Opens the file, or makes an empty one. `identity` stands for the command's models and seed. Throws InputError
  // for a file that is damaged, has another identity or is in use by another process, and leaves it untouched.
  Checkpoint(std::string path, std::uint64_t identity);

  [[nodiscard]] std::optional<std::string> find(std::uint64_t key) const;
  [[nodiscard]] std::vector<std::uint64_t> keys() const;
  // Whether the file had format 1, without schedules, when it was opened. The first save makes it format 2.
  [[nodiscard]] bool of_first_release() const { return of_first_release_; }
  void save(const Records& changes);

 private:
  struct Place {
    std::uint64_t offset;  // of the record
    std::uint64_t size;    // with its frame
  };

  void read_index();
  void append(const Records& changes);
  void rewrite(const Records& changes);
  [[nodiscard]] std::string header(std::uint64_t length) const;
  [[noreturn]] void refuse(const std::string& fault) const;

  std::string path_;
  std::uint64_t identity_;
  bool of_first_release_ = false;
  std::optional<FileLock> lock_;
  mutable std::mutex mutex_;
  std::optional<File> file_;
  std::map<std::uint64_t, Place> index_;
  std::uint64_t length_ = 0;  // of the last save
};

}  // namespace slotq::sim
