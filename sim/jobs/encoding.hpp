#pragma once

#include <string>

#include "sim/jobs/job.hpp"
#include "sim/jobs/ledger.hpp"

// Jobs and ledgers as CBOR, for checkpoints, shards and messages between ranks. Every bit is kept.
// docs/methods/jobs.md gives the layout. Decoding throws InputError for bytes that are not such an encoding.
namespace slotq::sim {

std::string encode(const Job& job);
std::string encode(const Ledger& ledger);

Job decode_job(const std::string& bytes);
Ledger decode_ledger(const std::string& bytes);

}  // namespace slotq::sim
