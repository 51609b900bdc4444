#pragma once

#include <array>
#include <vector>
#include "sim/kernels/block.hpp"
#include "sim/kernels/kernels.hpp"

namespace slotq::sim {

using Int = Kernels::Int;

// What the tuned engine may have to know of a packet. The first three are slots, counted from the current block's
// first.
enum class Attribute : std::uint8_t {
  arrival,
  origin,  // its arrival at the first station of a row
  taken,   // the slot before the first one in whose step 2 a server holds it
  packet_class,
  phase,
  session,
};

using Attributes = std::vector<Attribute>;

// Packets as one array for each attribute that the model needs.
class PacketList {
 public:
  PacketList(Attributes kept, const Kernels& kernels) : kept_(std::move(kept)), kernels_(&kernels) { reserve(0); }

  [[nodiscard]] const Attributes& attributes() const { return kept_; }
  // Null for an attribute that is not kept.
  Int* operator[](Attribute attribute) const { return data_[static_cast<std::size_t>(attribute)]; }

  void reserve(std::size_t size) {
    for (const Attribute attribute : kept_) {
      const auto index = static_cast<std::size_t>(attribute);
      data_[index] = arrays_[index].reserve(size);
    }
  }

  // Forgets the first `gone` packets, and counts the slots of the next `staying` from a block that starts `slots`
  // later.
  void move_on(std::size_t gone, std::size_t staying, std::size_t slots) {
    for (const Attribute attribute : kept_) {
      Int* values = (*this)[attribute];
      kernels_->shifted(values + gone, attribute <= Attribute::taken ? -static_cast<Int>(slots) : 0, values, staying);
    }
  }

  // Of the n packets from `first` on, moves those with a mark of `level` or more to `marked`, from position `at` on,
  // and closes the gaps. Gives their number. The marks must not be an array of this list.
  std::size_t split_off(std::size_t first, std::size_t n, const Int* marks, Int level, PacketList& marked,
                        std::size_t at) {
    marked.reserve(at + n);
    std::size_t count = 0;
    for (const Attribute attribute : kept_) {
      Int* values = (*this)[attribute] + first;
      count = kernels_->split(values, marks, level, n, marked[attribute] + at, values);
    }
    return count;
  }

  // Of the n packets of `from` from `first` on, puts those with this label at position `at` here. Gives their number.
  // `from` may be this list, if `at` is `first` or less.
  std::size_t pick(const PacketList& from, std::size_t first, std::size_t n, const Int* labels, Int label,
                   std::size_t at) {
    reserve(at + n);
    std::size_t count = 0;
    for (const Attribute attribute : kept_)
      count = kernels_->pick(from[attribute] + first, labels, label, n, (*this)[attribute] + at);
    return count;
  }

 private:
  static constexpr std::size_t attribute_count = 6;

  Attributes kept_;
  const Kernels* kernels_;
  std::array<Block, attribute_count> arrays_;
  std::array<Int*, attribute_count> data_{};
};

}  // namespace slotq::sim
