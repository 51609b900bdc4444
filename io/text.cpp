#include "io/text.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdlib>
#include <system_error>
#include <utility>

#include "io/classic_locale.hpp"
#include "io/error.hpp"

namespace slotq {
namespace {

using namespace std::string_view_literals;

std::shared_ptr<void> converter_from(const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    throw std::system_error(errno, std::generic_category(), std::string("cannot convert from ") + encoding);
  return {converter, iconv_close};
}

// Moves what it can from `bytes` to `text`. Returns false if it stopped at a byte that is no character.
bool convert(void* converter, std::string& bytes, std::string& text) {
  const std::size_t before = text.size();
  std::size_t left = bytes.size();
  constexpr std::size_t most_growth = 3;  // one byte of Windows-1252 can become three of UTF-8
  std::size_t room = most_growth * left;
  text.resize(before + room);
  char* in = bytes.data();
  char* out = text.data() + before;
  const bool valid = iconv(converter, &in, &left, &out, &room) != static_cast<std::size_t>(-1) || errno != EILSEQ;
  text.resize(text.size() - room);
  bytes.erase(0, bytes.size() - left);
  return valid;
}

// Drops the mark. Without one, a wide encoding shows in the zero bytes of its first ASCII characters.
const char* wide_encoding(std::string& bytes) {
  constexpr std::array<std::pair<std::string_view, const char*>, 5> marks{{{"\xEF\xBB\xBF", nullptr},
                                                                           {"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                                                           {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                                                           {"\xFF\xFE", "UTF-16LE"},
                                                                           {"\xFE\xFF", "UTF-16BE"}}};
  for (const auto& [mark, encoding] : marks) {
    if (!bytes.starts_with(mark)) continue;
    while (bytes.starts_with(mark)) bytes.erase(0, mark.size());
    return encoding;
  }
  constexpr std::size_t longest_sample = 256;  // a few lines
  const std::size_t sample = std::min(bytes.size(), longest_sample);
  std::array<std::size_t, 2> zeros{};  // at even and at odd positions
  for (std::size_t i = 0; i < sample; ++i) zeros[i % 2] += bytes[i] == 0 ? 1 : 0;
  // In UTF-16 that is mostly ASCII, over half of the high bytes are zero, and hardly any of the low ones.
  const std::size_t many = sample / 4;
  const std::size_t few = sample / 16;
  if (zeros[1] > many && zeros[0] <= few) return "UTF-16LE";
  return zeros[0] > many && zeros[1] <= few ? "UTF-16BE" : nullptr;
}

void refuse_archive(std::string_view bytes) {
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0"))
    throw InputError("is a zip archive or a workbook, not text. Unpack it, or save the sheet as CSV.");
  constexpr std::array<std::pair<std::string_view, const char*>, 4> packers{
      {{"\x1F\x8B", "gzip"}, {"BZh9", "bzip2"}, {"\xFD\x37zXZ", "xz"}, {"\x28\xB5\x2F\xFD", "zstd"}}};
  for (const auto& [magic, packer] : packers)
    if (bytes.starts_with(magic)) throw InputError(std::string("is compressed with ") + packer + ". Unpack it.");
}

}  // namespace

std::string TextDecoder::decode(std::string bytes) {
  if (!started_) {
    started_ = true;
    refuse_archive(bytes);
    if (const char* encoding = wide_encoding(bytes)) converter_ = converter_from(encoding);
    if (bytes.empty()) return bytes;
  }
  if (converter_) {
    const bool ends_in_a_character = bytes.empty() && !pending_.empty();
    pending_ += bytes;
    bytes.clear();
    if (ends_in_a_character || !convert(converter_.get(), pending_, bytes))
      throw InputError("starts as UTF-16 or UTF-32, but does not go on so. Save it again as UTF-8.");
  }
  if (bytes.find('\0') != std::string::npos) throw InputError("has a zero byte, so it is not text. Save it as UTF-8.");
  return bytes;
}

// std::from_chars would need no locale, but it refuses a number that underflows, where strtod rounds it.
LeadingNumber leading_number(const char* text) {
  const ClassicLocale classic;
  char* end = nullptr;
  const double value = std::strtod(text, &end);
  return {.value = value, .length = static_cast<std::size_t>(end - text)};
}

bool is_ascii(std::string_view text) {
  return std::all_of(text.begin(), text.end(), [](char character) { return (character & 0x80) == 0; });
}

bool is_utf8(std::string_view text) {
  if (is_ascii(text)) return true;
  std::string bytes(text);
  std::string unused;
  return convert(converter_from("UTF-8").get(), bytes, unused) && bytes.empty();
}

std::string as_utf8(std::string_view text) {
  if (is_utf8(text)) return std::string(text);
  const std::shared_ptr<void> converter = converter_from("CP1252");
  std::string converted;
  // In pieces, since each of the five unassigned bytes starts the conversion again.
  constexpr std::size_t piece = 256;
  for (std::size_t at = 0; at < text.size(); at += piece)
    for (std::string bytes(text.substr(at, piece)); !convert(converter.get(), bytes, converted); bytes.erase(0, 1))
      converted += "\uFFFD";
  return converted;
}

}  // namespace slotq
