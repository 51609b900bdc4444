#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

struct z_stream_s;

namespace slotq {

inline bool is_gzip(std::string_view start) { return start.starts_with("\x1F\x8B"); }

// Unpacks a gzip file of one or more members, a piece at a time.
class GzipReader {
 public:
  // `more` gives the next packed bytes, and none at the end. The name is for messages.
  GzipReader(std::string name, std::function<std::string()> more);
  GzipReader(const GzipReader&) = delete;
  GzipReader& operator=(const GzipReader&) = delete;
  ~GzipReader();

  // The next bytes: `most` of them, unless the file ends first. Throws InputError if it is damaged or cut short.
  std::string read(std::size_t most);

 private:
  bool has_input();

  std::string name_;
  std::function<std::string()> more_;
  std::unique_ptr<z_stream_s> stream_;
  std::string packed_;
  bool is_in_member_ = false;
};

}  // namespace slotq
