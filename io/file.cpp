#include "io/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <filesystem>
#include <system_error>
#include <utility>

#include "io/error.hpp"
#include "io/links.hpp"

namespace slotq {
namespace {

[[noreturn]] void fail_on_file(const char* action, const std::string& path) {
  const int error = errno;
  throw std::system_error(error, std::generic_category(), fmt::format("cannot {} {}", action, path));
}

const char* fix_for(int error) {
  if (error == EISDIR) return "Name a file";
  return error == ENOENT ? "Check the name and the folder" : "Give another path";
}

[[noreturn]] void refuse_path(const char* action, const std::string& path, int error) {
  if (error == ENOSPC || error == EDQUOT || error == EIO) fail_on_file(action, path);
  throw InputError(
      fmt::format("cannot {} \"{}\": {}. {}.", action, path, std::generic_category().message(error), fix_for(error)));
}

// Calls transfer(bytes done) until `size` are done or it gives 0, and returns how many were.
template <class Transfer>
std::size_t transfer_all(std::size_t size, const char* action, const std::string& path, const Transfer& transfer) {
  std::size_t done = 0;
  while (done < size) {
    const ssize_t count = transfer(done);
    if (count == 0) break;
    if (count < 0 && errno != EINTR) fail_on_file(action, path);
    done += std::max<ssize_t>(count, 0);
  }
  return done;
}

bool is_stream(const std::string& path) {
  struct stat status {};
  return stat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode);
}

void require_open_for_writing(int descriptor, const std::string& path) {
  const int flags = fcntl(descriptor, F_GETFL);
  if (flags < 0 || (flags & O_ACCMODE) == O_RDONLY)
    throw InputError(fmt::format(
        "cannot write \"{0}\": descriptor {1} is not open for writing. Redirect it, as with {1}>FILE, or name a file.",
        path, descriptor));
}

// A rename is safe from a power cut only once its folder is on the disk. A folder that may not be read cannot be
// synced, nor can one on some network file systems; the file is in place all the same.
void sync_folder(const std::filesystem::path& folder, const std::string& path) {
  const int descriptor = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0 && errno == EACCES) return;
  if (descriptor < 0) fail_on_file("write", path);
  const int error = fsync(descriptor) == 0 ? 0 : errno;
  close(descriptor);
  if (error != 0 && error != EINVAL && error != ENOTSUP)
    throw std::system_error(error, std::generic_category(), "cannot write " + path);
}

}  // namespace

File::File(std::string path, int flags)
    : descriptor_(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), flags | O_CLOEXEC, 0666)),
      path_(std::move(path)) {
  const char* action = (flags & O_ACCMODE) == O_RDONLY ? "read" : "write";
  if (descriptor_ < 0) refuse_path(action, path_, errno);
  struct stat status {};
  if (fstat(descriptor_, &status) != 0 || !S_ISDIR(status.st_mode)) return;
  close(descriptor_);
  refuse_path(action, path_, EISDIR);
}

File::File(File&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)), path_(std::move(other.path_)) {}

File& File::operator=(File&& other) noexcept {
  std::swap(descriptor_, other.descriptor_);
  std::swap(path_, other.path_);
  return *this;
}

File::~File() {
  if (descriptor_ >= 0) close(descriptor_);
}

std::uint64_t File::size() const {
  struct stat status {};
  if (fstat(descriptor_, &status) != 0) fail_on_file("read", path_);
  return status.st_size;
}

std::string File::read(std::size_t most) const {
  std::string bytes(most, '\0');
  bytes.resize(transfer_all(most, "read", path_,
                            [&](std::size_t done) { return ::read(descriptor_, &bytes[done], most - done); }));
  return bytes;
}

std::string File::read_at(std::uint64_t offset, std::size_t most) const {
  std::string bytes(most, '\0');
  bytes.resize(transfer_all(most, "read", path_, [&](std::size_t done) {
    return pread(descriptor_, &bytes[done], most - done, static_cast<off_t>(offset + done));
  }));
  return bytes;
}

void File::write(std::string_view bytes) const {
  transfer_all(bytes.size(), "write", path_, [&](std::size_t done) {
    for (;;) {
      const ssize_t count = ::write(descriptor_, &bytes[done], bytes.size() - done);
      if (count >= 0 || errno != EAGAIN) return count;
      // An inherited pipe may be one that does not block when it is full.
      pollfd room{.fd = descriptor_, .events = POLLOUT, .revents = 0};
      poll(&room, 1, -1);
    }
  });
}

void File::write_at(std::uint64_t offset, std::string_view bytes) const {
  transfer_all(bytes.size(), "write", path_, [&](std::size_t done) {
    return pwrite(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
  });
}

void File::sync() const {
  if (fdatasync(descriptor_) != 0) fail_on_file("write", path_);
}

Replacement::Replacement(const std::string& path) : target_(path), file_(-1, path) {
  if (is_stream(path)) {
    file_ = File(path, O_WRONLY);
    return;
  }
  target_ = final_path(path);
  struct stat old {};
  const bool exists = stat(target_.c_str(), &old) == 0;
  if (path.empty()) refuse_path("write", path, ENOENT);
  if (path.ends_with('/') || (exists && S_ISDIR(old.st_mode))) refuse_path("write", path, EISDIR);
  if (exists ? access(target_.c_str(), W_OK) != 0 : errno != ENOENT) refuse_path("write", path, errno);
  static std::atomic<unsigned> made = 0;
  std::string name;
  while (file_.descriptor_ < 0) {
    const unsigned number = made.fetch_add(1);
    name = std::filesystem::path(target_).replace_filename(fmt::format(".slotq-{}-{}.tmp", getpid(), number));
    file_.descriptor_ = open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file_.descriptor_ < 0 && errno != EEXIST) refuse_path("write", path, errno);
  }
  temporary_ = name;
  if (exists) fchmod(file_.descriptor_, old.st_mode & 0777U);
}

Replacement::~Replacement() {
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void Replacement::commit() {
  if (temporary_.empty()) return;
  file_.sync();
  if (rename(temporary_.c_str(), target_.c_str()) != 0) fail_on_file("write", file_.path_);
  temporary_.clear();
  sync_folder(std::filesystem::path(target_).parent_path(), file_.path_);
}

std::string read_file(const std::string& path, std::size_t most) {
  const File file(path, O_RDONLY);
  std::string bytes;
  constexpr std::size_t piece = 1 << 16;  // a pipe has no size, so the limit is checked as the bytes come
  for (std::string more = file.read(piece); !more.empty(); more = file.read(piece)) {
    if (bytes.size() + more.size() > most)
      throw InputError(
          fmt::format("\"{}\" has more than {} MiB, which is the limit for such a file.", path, most >> 20U));
    bytes += more;
  }
  return bytes;
}

void write_file(const std::string& path, std::string_view bytes) {
  if (const std::optional<int> descriptor = descriptor_named(path)) {
    require_open_for_writing(*descriptor, path);
    const File shared(fcntl(*descriptor, F_DUPFD_CLOEXEC, 0), path);
    shared.write(bytes);
    return;
  }
  Replacement replacement(path);
  replacement.file().write(bytes);
  replacement.commit();
}

void require_writable(const std::string& path) {
  if (const std::optional<int> descriptor = descriptor_named(path)) {
    require_open_for_writing(*descriptor, path);
  } else if (!is_stream(path)) {
    const Replacement trial(path);
  }
}

}  // namespace slotq
