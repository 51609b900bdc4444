#include "model/data/capture.hpp"

#include <fmt/core.h>
#include <pcap/pcap.h>
#include <stdio_ext.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <exception>
#include <set>

#include "model/data/data_bytes.hpp"
#include "model/data/lines.hpp"
#include "model/error.hpp"
#include "model/spelling.hpp"

namespace slotq {
namespace {

class CaptureRows final : public Rows {
 public:
  CaptureRows(const DataColumn& column, Digest* digest) : path_(column.path), bytes_(column.path, digest) {
    choose_columns(column);
    // libpcap reads from a stream of the C library. This one unpacks and digests the file on the way.
    FILE* const stream =
        fopencookie(this, "r", {.read = read_bytes, .write = nullptr, .seek = nullptr, .close = nullptr});
    if (stream == nullptr) throw std::bad_alloc();
    __fsetlocking(stream, FSETLOCKING_BYCALLER);
    std::array<char, PCAP_ERRBUF_SIZE> fault{};
    capture_.reset(pcap_fopen_offline_with_tstamp_precision(stream, PCAP_TSTAMP_PRECISION_NANO, fault.data()));
    if (!capture_) {
      std::fclose(stream);
      refuse_damage(fault.data());
    }
    has_short_seconds_ = pcap_major_version(capture_.get()) == PCAP_VERSION_MAJOR;
  }

  bool next() override {
    pcap_pkthdr* header = nullptr;
    const u_char* content = nullptr;
    const int status = pcap_next_ex(capture_.get(), &header, &content);
    if (status == PCAP_ERROR_BREAK && !failure_) {
      if (packets_ == 0) refuse_file("is a capture with no packets, so it has no rows. Capture some.");
      if (packets_ > 1 && !has_times_)
        refuse_file("is a capture whose packets have no times. Capture them with times.");
      return false;
    }
    ++packets_;
    if (status != 1) refuse_damage(pcap_geterr(capture_.get()));
    // pcap counts the seconds in 32 bits without a sign, which libpcap reads as having one.
    seconds_ = has_short_seconds_ ? static_cast<std::uint32_t>(header->ts.tv_sec) : header->ts.tv_sec;
    nanoseconds_ = header->ts.tv_usec;
    if (nanoseconds_ < 0 || nanoseconds_ > billion) refuse_damage("the fraction of its second is out of range");
    has_times_ |= seconds_ != 0 || nanoseconds_ != 0;
    size_ = header->len;
    value_ = gives_lengths_ ? Reading{.value = size_}
                            : clock_reading(seconds_, nanoseconds_, nanoseconds_ % 1000 == 0 ? 6 : 9);
    return true;
  }

  [[nodiscard]] const ColumnAccount& account() const override { return account_; }

 private:
  void choose_columns(const DataColumn& column) {
    if (column.labels || !column.where.empty())
      refuse_file(
          R"(is a capture, of which only the times and lengths are read. For "where", filter it with tcpdump -w; )"
          R"(for a "class_column", export the fields with tshark.)");
    gives_lengths_ = column.holds == Holds::observations;
    if (!gives_lengths_ && column.holds != Holds::times)
      refuse_file(R"(is a capture, which holds the times of packets. Write "holds": "times".)");
    require_column(column.values, gives_lengths_);
    require_column(column.sizes, true);
    account_.column = gives_lengths_ ? "length" : "time";
    account_.form = gives_lengths_ ? ValueForm::number : ValueForm::date_time;
  }

  void require_column(const std::optional<ColumnName>& given, bool of_lengths) const {
    static const std::set<std::string> times{"1", "time", "timestamp"};
    static const std::set<std::string> lengths{"2", "length", "len", "size", "bytes", "frame.len"};
    if (!given) return;
    const auto* number = std::get_if<std::size_t>(&*given);
    const std::string name = number != nullptr ? std::to_string(*number + 1) : std::get<std::string>(*given);
    if (!(of_lengths ? lengths : times).contains(lower_case(name)))
      refuse_file(fmt::format(R"(is a capture, with the columns "time" and "length". Write "{}" in place of {}.)",
                              of_lengths ? "length" : "time", quoted_cell(name)));
  }

  // No exception may pass through libpcap, so one is kept until that has returned.
  static ssize_t read_bytes(void* cookie, char* buffer, std::size_t most) {
    CaptureRows& rows = *static_cast<CaptureRows*>(cookie);
    try {
      if (rows.taken_ == rows.piece_.size()) {
        rows.piece_ = rows.bytes_.next();
        rows.taken_ = 0;
      }
    } catch (...) {
      rows.failure_ = std::current_exception();
      return -1;
    }
    const std::size_t count = rows.piece_.copy(buffer, most, rows.taken_);
    rows.taken_ += count;
    return static_cast<ssize_t>(count);
  }

  [[noreturn]] void refuse_file(const std::string& fault) const {
    throw InputError(fmt::format("\"{}\" {}", path_, fault));
  }

  [[noreturn]] void refuse_damage(const char* fault) const {
    if (failure_) std::rethrow_exception(failure_);
    refuse(fmt::format("the capture cannot be read ({}). Write it again with editcap, or export its times with tshark.",
                       as_utf8(fault)));
  }

  [[nodiscard]] std::string place() const override {
    return packets_ > 0 ? fmt::format("\"{}\", packet {}", path_, packets_) : fmt::format("\"{}\"", path_);
  }

  [[nodiscard]] std::string written_value() const override {
    return gives_lengths_ ? fmt::format("its length, {},", size_)
                          : fmt::format("its time, {}.{:09},", seconds_, nanoseconds_);
  }

  std::string path_;
  DataBytes bytes_;
  std::string piece_;
  std::size_t taken_ = 0;  // of the piece
  std::exception_ptr failure_;
  std::unique_ptr<pcap_t, decltype(&pcap_close)> capture_{nullptr, pcap_close};
  ColumnAccount account_;
  bool gives_lengths_ = false;  // as the values
  bool has_short_seconds_ = false;
  bool has_times_ = false;
  std::int64_t packets_ = 0;
  std::int64_t seconds_ = 0;
  std::int64_t nanoseconds_ = 0;
};

}  // namespace

bool is_capture(const std::string& path) {
  const std::string start = DataBytes(path).next();
  const auto has_magic = [&](std::size_t offset, std::string magic) {
    const std::string found = start.substr(std::min(offset, start.size()), magic.size());
    return found == magic || found == std::string(magic.rbegin(), magic.rend());
  };
  // pcap in microseconds, in nanoseconds and as Kuznetzov changed it, and then pcapng; each in either byte order.
  return has_magic(0, "\xA1\xB2\xC3\xD4") || has_magic(0, "\xA1\xB2\x3C\x4D") || has_magic(0, "\xA1\xB2\xCD\x34") ||
         (has_magic(0, "\n\r\r\n") && has_magic(8, "\x1A\x2B\x3C\x4D"));
}

std::unique_ptr<Rows> open_capture(const DataColumn& column, Digest* digest) {
  return std::make_unique<CaptureRows>(column, digest);
}

}  // namespace slotq
