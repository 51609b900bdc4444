#pragma once

#include <numeric>
#include <vector>
#include "sim/parts/policy.hpp"
#include "sim/tuned/block_state.hpp"

namespace slotq::sim {

// The packets at a station that may serve them in any order. Each has a record, and is known by that record's number.
// Records are written and read for a whole block at once, outside the loop over the events.
class PacketRecords {
 public:
  struct Record {
    Packet packet;       // its `details` is its number
    std::int64_t order;  // of insertion
    std::int64_t origin;
    std::int64_t taken;
    std::int64_t deadline;
    std::int64_t size;  // the service that it still needs; 0 if that is not drawn yet
  };

  // Packets that leave, as their numbers and slots.
  struct Leaving {
    Leaving(const Attributes& attributes, const Kernels& kernels) : packets(attributes, kernels) {}

    void start(std::size_t most) {
      numbers.reserve(most);
      slots.reserve(most);
      count = 0;
    }
    void add(Int number, Int slot) {
      numbers[count] = number;
      slots[count] = slot;
      ++count;
    }

    Block numbers;
    Block slots;
    std::size_t count = 0;
    PacketList packets;
  };

  Record& operator[](Int number) { return records_[number]; }
  [[nodiscard]] std::size_t size() const { return records_.size(); }  // every number is below this

  // Makes records for the block's new packets, and gives their numbers. They stay valid until the next release.
  const Int* open(const BlockState& block) {
    const std::size_t n = block.arrived;
    if (unused_ < n) {
      const std::size_t more = n - unused_;
      Int* numbers = numbers_.reserve(records_.size() + more) + unused_;
      std::iota(numbers, numbers + more, static_cast<Int>(records_.size()));
      records_.resize(records_.size() + more);
      unused_ = n;
    }
    unused_ -= n;
    const Int* number = numbers_.data() + unused_;
    const std::int64_t first_slot = block.first_slot;
    const Int* arrival = block.of_new(Attribute::arrival);
    Record* records = records_.data();
    for (std::size_t i = 0; i < n; ++i) {
      Record& record = records[number[i]];
      record.packet.arrival = first_slot + arrival[i];
      record.packet.details = number[i];
      record.packet.phase = Phase::serving;
      record.order = opened_ + static_cast<std::int64_t>(i);
      record.taken = never;
      record.size = 0;
    }
    opened_ += static_cast<std::int64_t>(n);
    const auto copy = [&](Attribute attribute, const auto& set) {
      if (const Int* values = block.of_new(attribute))
        for (std::size_t i = 0; i < n; ++i) set(records[number[i]], values[i]);
    };
    copy(Attribute::origin, [=](Record& record, Int slot) { record.origin = first_slot + slot; });
    copy(Attribute::packet_class,
         [](Record& record, Int own) { record.packet.packet_class = static_cast<std::uint8_t>(own); });
    copy(Attribute::session, [](Record& record, Int session) { record.packet.session = session; });
    return number;
  }

  void release(const Int* numbers, std::size_t n) {
    std::copy_n(numbers, n, numbers_.data() + unused_);
    unused_ += n;
  }

  // Lists the attributes of the packets, and releases their records.
  Exits close(Leaving& leaving, std::int64_t first_slot) {
    const std::size_t n = leaving.count;
    const Int* number = leaving.numbers.data();
    const Record* records = records_.data();
    leaving.packets.reserve(n);
    std::int64_t least = 0;
    const auto list = [&](Attribute attribute, const auto& get) {
      Int* values = leaving.packets[attribute];
      for (std::size_t i = 0; values != nullptr && i < n; ++i) {
        const std::int64_t value = get(records[number[i]]);
        least = std::min(least, value);
        values[i] = static_cast<Int>(value);
      }
    };
    list(Attribute::arrival, [=](const Record& record) { return record.packet.arrival - first_slot; });
    list(Attribute::origin, [=](const Record& record) { return record.origin - first_slot; });
    list(Attribute::taken, [=](const Record& record) { return record.taken - first_slot; });
    list(Attribute::packet_class, [](const Record& record) { return record.packet.packet_class; });
    list(Attribute::phase, [](const Record& record) { return static_cast<Int>(record.packet.phase); });
    list(Attribute::session, [](const Record& record) { return record.packet.session; });
    check_distance(-least);
    release(number, n);
    return {&leaving.packets, leaving.slots.data(), n};
  }

 private:
  std::vector<Record> records_;
  Block numbers_;  // the first `unused_` are free
  std::size_t unused_ = 0;
  std::int64_t opened_ = 0;
};

}  // namespace slotq::sim
