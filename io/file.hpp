#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

// Files, for every layer. A path that cannot be used is an InputError; a failure on the way, such as a full disk,
// is a std::system_error. Both name the path.
namespace slotq {

// An open file, closed with this object.
class File {
 public:
  File(std::string path, int flags);  // flags as for open(2); "-" is standard input
  File(File&& other) noexcept;
  File& operator=(File&& other) noexcept;
  ~File();

  [[nodiscard]] std::uint64_t size() const;
  // The next bytes, or those from `offset`: `most` of them, unless the file ends first.
  [[nodiscard]] std::string read(std::size_t most) const;
  [[nodiscard]] std::string read_at(std::uint64_t offset, std::size_t most) const;
  void write(std::string_view bytes) const;
  void write_at(std::uint64_t offset, std::string_view bytes) const;
  void sync() const;

 private:
  friend class Replacement;
  friend void write_file(const std::string& path, std::string_view bytes);
  File(int descriptor, std::string path) : descriptor_(descriptor), path_(std::move(path)) {}

  int descriptor_;
  std::string path_;
};

// A new version of a file, written beside it. It takes the file's place at commit(), and otherwise vanishes.
// A symbolic link stays, and the file that it leads to is replaced or created. A device or a pipe is written in place.
class Replacement {
 public:
  explicit Replacement(const std::string& path);
  Replacement(const Replacement&) = delete;
  Replacement& operator=(const Replacement&) = delete;
  ~Replacement();

  [[nodiscard]] const File& file() const { return file_; }
  void commit();

 private:
  std::string target_;     // with links followed
  std::string temporary_;  // empty if there is none
  File file_;
};

// The whole file, unless it has more than `most` bytes.
std::string read_file(const std::string& path, std::size_t most);

// Replaces the file. If the path stands for an open descriptor, as /dev/stdout does, the bytes instead follow what has
// been written there.
void write_file(const std::string& path, std::string_view bytes);

// Throws now what write_file() would throw later for a bad path.
void require_writable(const std::string& path);

}  // namespace slotq
