#pragma once

#include "model/data/rows.hpp"

namespace slotq {

// Whether the file, once unpacked, starts as pcap or pcapng does.
bool is_capture(const std::string& path);

// A row for each packet, with the columns "time" and "length". That is its length on the wire, however much was kept.
std::unique_ptr<Rows> open_capture(const DataColumn& column, Digest* digest);

}  // namespace slotq
