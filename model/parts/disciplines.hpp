#pragma once

#include <variant>
#include <vector>

#include "model/parts/disciplines/fifo.hpp"
#include "model/parts/disciplines/lifo.hpp"
#include "model/parts/disciplines/priority.hpp"
#include "model/parts/disciplines/random.hpp"
#include "model/parts/disciplines/reservation.hpp"
#include "model/parts/disciplines/smallest.hpp"

namespace slotq {

// The registration of the disciplines; the first is the default. Each has
//   Features features(std::size_t classes) const;
using Discipline = std::variant<Fifo, Priority, Reservation, Lifo, RandomOrder, Smallest>;

inline std::vector<Form<Discipline>> discipline_forms() {
  return {
      {fifo_description, read_fifo},
      {priority_description, read_priority},
      {reservation_description, read_reservation},
      {lifo_description, read_lifo},
      {random_description, read_random_order},
      {smallest_description, read_smallest},
  };
}

}  // namespace slotq
