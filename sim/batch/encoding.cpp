#include "sim/batch/encoding.hpp"

#include <bit>
#include <nlohmann/json.hpp>

#include "model/error.hpp"

namespace slotq::sim {

// A job's key is a digest of this, so a plain job has no keys for far tails or traces: stored ones must be found again.
void to_json(nlohmann::json& out, const EngineOptions& options) {
  out = {{"simd", options.simd}, {"reference", options.reference}};
  if (options.rare > 0) out.update({{"rare", options.rare}, {"rare_method", options.rare_method}});
}
void from_json(const nlohmann::json& in, EngineOptions& options) {
  options = {in.at("simd"), in.at("reference"), in.value("rare", 0.0), in.value("rare_method", RareMethod::tilting)};
}

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Plan, warmup, slotted, first_length, last_length)

void to_json(nlohmann::json& out, const Job& job) {
  out = {{"model", job.model},
         {"data_digest", job.data_digest},
         {"engine", job.engine},
         {"seed", job.seed},
         {"plan", job.plan}};
  if (!job.folder.empty()) out["folder"] = nlohmann::json::binary({job.folder.begin(), job.folder.end()});
  if (job.plan.is_replay) out["is_replay"] = true;
}
void from_json(const nlohmann::json& in, Job& job) {
  job = {in.at("model"), in.at("data_digest"), in.at("engine"), in.at("seed"), in.at("plan")};
  if (in.contains("folder")) job.folder.assign(in["folder"].get_binary().begin(), in["folder"].get_binary().end());
  job.plan.is_replay = in.contains("is_replay");
}

void to_json(nlohmann::json& out, const Numerators& x) { out = {x.sum, x.residual_squares, x.residual_by_n, x.hits}; }
void from_json(const nlohmann::json& in, Numerators& x) { x = {in.at(0), in.at(1), in.at(2), in.at(3)}; }

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Denominators, sum, squares, count)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Sample, weight, mean, m2, least, most, bins, beyond, grid)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(PooledRatio, n, x, kind)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(PooledQuantity, n, all, n_s1, n_s2, s1_s1, s1_s2, s2_s2, tail)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Pool, replications, length, quantities, ratios)

namespace {

std::string to_cbor(const nlohmann::json& value) {
  std::string bytes;
  nlohmann::json::to_cbor(value, bytes);
  return bytes;
}

[[noreturn]] void refuse_encoding() { throw InputError("the stored replications are damaged"); }

template <class Value>
Value from_cbor(const std::string& bytes) {
  // The decoder recurses, and these values are shallow.
  constexpr int deepest = 16;
  const auto shallow = [](int depth, nlohmann::json::parse_event_t /*event*/, nlohmann::json& /*parsed*/) {
    if (depth > deepest) refuse_encoding();
    return true;
  };
  try {
    nlohmann::json value;
    nlohmann::detail::json_sax_dom_callback_parser<nlohmann::json> builder(value, shallow);
    nlohmann::json::sax_parse(bytes, &builder, nlohmann::json::input_format_t::cbor);
    return value.get<Value>();
  } catch (const nlohmann::json::exception&) {
    refuse_encoding();
  }
}

}  // namespace

std::string encode(const Job& job) { return to_cbor(job); }
std::string encode(const Ledger& ledger) { return to_cbor(ledger.nodes()); }

Job decode_job(const std::string& bytes) { return from_cbor<Job>(bytes); }

Ledger decode_ledger(const std::string& bytes) {
  constexpr std::int64_t most = std::int64_t{1} << 60;
  Ledger ledger;
  for (auto& [first, node] : from_cbor<std::map<std::int64_t, Pool>>(bytes)) {
    for (const auto& entry : node.quantities)
      if (entry.second.tail.size() != entry.second.all.bins.size()) refuse_encoding();
    const std::int64_t size = node.replications;
    const bool in_tree = size > 0 && size <= most && std::has_single_bit(static_cast<std::uint64_t>(size)) &&
                         first >= 0 && first <= most && first % size == 0;
    if (!in_tree || !ledger.add(first, std::move(node))) refuse_encoding();
  }
  return ledger;
}

}  // namespace slotq::sim
