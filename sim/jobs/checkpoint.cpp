#include "sim/jobs/checkpoint.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <boost/endian/conversion.hpp>
#include <filesystem>
#include <utility>

#include "io/digest.hpp"
#include "model/error.hpp"

namespace slotq::sim {
namespace {

constexpr std::string_view checkpoint_magic = "slotqckp";
constexpr std::uint64_t checkpoint_format = 2;
constexpr std::size_t word_size = 8;
constexpr std::size_t header_size = 5 * word_size;  // magic, format, identity, length, digest
constexpr std::size_t frame_size = 3 * word_size;   // key, size, (ledger,) digest

std::string as_word(std::uint64_t value) {
  std::string bytes(word_size, '\0');
  boost::endian::store_little_u64(reinterpret_cast<unsigned char*>(bytes.data()), value);
  return bytes;
}

std::uint64_t word_at(std::string_view bytes, std::size_t offset) {
  return boost::endian::load_little_u64(reinterpret_cast<const unsigned char*>(&bytes[offset]));
}

std::string sealed(const std::string& bytes) { return bytes + as_word(digest(bytes)); }

bool is_sealed(std::string_view bytes) {
  return digest(bytes.substr(0, bytes.size() - word_size)) == word_at(bytes, bytes.size() - word_size);
}

std::string framed(std::uint64_t key, const std::string& ledger) {
  return sealed(as_word(key) + as_word(ledger.size()) + ledger);
}

}  // namespace

Checkpoint::Checkpoint(std::string path, std::uint64_t identity)
    : path_(path == "-" ? "./-" : std::move(path)), identity_(identity) {
  std::error_code unreadable;
  const auto status = std::filesystem::status(path_, unreadable);
  if (std::filesystem::exists(status) && !std::filesystem::is_regular_file(status)) refuse("is not a file");
  require_writable(path_);
  lock_.emplace(path_);
  if (!lock_->is_held())
    throw InputError(fmt::format(
        "the checkpoint \"{}\" is in use by another slotq. Wait for that to end, or name another file; each shard "
        "needs its own.",
        path_));
  if (std::filesystem::exists(path_, unreadable)) {
    read_index();
  } else {
    rewrite({});
  }
}

void Checkpoint::refuse(const std::string& fault) const {
  throw InputError(
      fmt::format("the checkpoint \"{}\" {}. It is left as it was; name another file, or remove it to start afresh.",
                  path_, fault));
}

std::string Checkpoint::header(std::uint64_t length) const {
  return sealed(std::string(checkpoint_magic) + as_word(checkpoint_format) + as_word(identity_) + as_word(length));
}

void Checkpoint::read_index() {
  const File& file = file_.emplace(path_, O_RDWR);
  const std::string head = file.read_at(0, header_size);
  if (!head.starts_with(checkpoint_magic)) refuse("is damaged, or is no slotq checkpoint");
  if (head.size() < header_size || !is_sealed(head)) refuse("is damaged in its header");
  of_first_release_ = word_at(head, word_size) == 1;
  if (!of_first_release_ && word_at(head, word_size) != checkpoint_format)
    refuse(fmt::format("has format {}, which needs a newer slotq", word_at(head, word_size)));
  if (word_at(head, 2 * word_size) != identity_) refuse("belongs to another job: its model, seed or options differ");
  length_ = word_at(head, 3 * word_size);
  if (length_ < header_size || length_ > file.size()) refuse("is damaged: its end is missing");
  for (std::uint64_t offset = header_size; offset < length_;) {
    const std::string start = file.read_at(offset, frame_size);
    const bool fits = length_ - offset >= frame_size && word_at(start, word_size) <= length_ - offset - frame_size;
    const std::uint64_t size = fits ? frame_size + word_at(start, word_size) : 0;
    if (!fits || !is_sealed(file.read_at(offset, size))) refuse(fmt::format("is damaged after byte {}", offset));
    index_[word_at(start, 0)] = {offset, size};
    offset += size;
  }
}

std::optional<std::string> Checkpoint::find(std::uint64_t key) const {
  const std::lock_guard lock(mutex_);
  const auto found = index_.find(key);
  if (found == index_.end() || !file_) return std::nullopt;
  return file_->read_at(found->second.offset + 2 * word_size, found->second.size - frame_size);
}

std::vector<std::uint64_t> Checkpoint::keys() const {
  const std::lock_guard lock(mutex_);
  std::vector<std::uint64_t> all;
  for (const auto& entry : index_) all.push_back(entry.first);
  return all;
}

void Checkpoint::save(const Records& changes) {
  const std::lock_guard lock(mutex_);
  std::uint64_t unchanged = 0;
  for (const auto& [key, place] : index_) unchanged += changes.contains(key) ? 0 : place.size;
  // A rewrite copies what is unchanged and drops what is outdated.
  constexpr std::uint64_t cheap_to_copy = 1 << 20;  // bytes
  if (unchanged > std::max(cheap_to_copy, length_ - unchanged)) {
    append(changes);
  } else {
    rewrite(changes);
  }
}

void Checkpoint::append(const Records& changes) {
  const File& file = file_.value();
  std::map<std::uint64_t, Place> added;
  std::uint64_t length = length_;
  for (const auto& [key, ledger] : changes) {
    file.write_at(length, framed(key, ledger));
    added[key] = {length, frame_size + ledger.size()};
    length += added[key].size;
  }
  file.sync();
  file.write_at(0, header(length));
  file.sync();
  for (const auto& [key, place] : added) index_[key] = place;
  length_ = length;
}

void Checkpoint::rewrite(const Records& changes) {
  Replacement replacement(path_);
  std::map<std::uint64_t, Place> index;
  std::uint64_t length = header_size;
  const auto add = [&](std::uint64_t key, const std::string& record) {
    replacement.file().write_at(length, record);
    index[key] = {length, record.size()};
    length += record.size();
  };
  for (const auto& [key, place] : index_)
    if (!changes.contains(key)) add(key, file_.value().read_at(place.offset, place.size));
  for (const auto& [key, ledger] : changes) add(key, framed(key, ledger));
  replacement.file().write_at(0, header(length));
  replacement.commit();
  file_.emplace(path_, O_RDWR);
  index_ = std::move(index);
  length_ = length;
}

}  // namespace slotq::sim
