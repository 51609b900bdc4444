#include "sim/jobs/encoding.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <nlohmann/json.hpp>

#include "model/error.hpp"
#include "model/limits.hpp"

// The names and numbers in this file are the stored format. They stay as they are when a C++ name changes.
namespace slotq::sim {

using nlohmann::json;

namespace {

[[noreturn]] void refuse_encoding() { throw InputError("the stored replications are damaged"); }

// By their stored number.
constexpr std::array ratio_kinds{Ratio::Kind::probability, Ratio::Kind::rate,       Ratio::Kind::constant,
                                 Ratio::Kind::balance,     Ratio::Kind::diagnostic, Ratio::Kind::correlation};

}  // namespace

void to_json(json& out, const Numerators& x) { out = {x.sum, x.residual_squares, x.residual_by_n, x.hits}; }
void from_json(const json& in, Numerators& x) {
  x = {.sum = in.at(0), .residual_squares = in.at(1), .residual_by_n = in.at(2), .hits = in.at(3)};
}

void to_json(json& out, const Denominators& n) { out = {{"sum", n.sum}, {"squares", n.squares}, {"count", n.count}}; }
void from_json(const json& in, Denominators& n) {
  n = {.sum = in.at("sum"), .squares = in.at("squares"), .count = in.at("count")};
}

void to_json(json& out, const WeightSums& w) { out = {w.sum, w.squares, w.largest}; }
void from_json(const json& in, WeightSums& w) { w = {.sum = in.at(0), .squares = in.at(1), .largest = in.at(2)}; }

void to_json(json& out, const Sample& sample) {
  out = {{"weight", sample.weight}, {"mean", sample.mean}, {"m2", sample.m2},         {"least", sample.least},
         {"most", sample.most},     {"bins", sample.bins}, {"beyond", sample.beyond}, {"grid", sample.grid}};
  if (!sample.values.empty()) out["values"] = sample.values;
}
void from_json(const json& in, Sample& sample) {
  sample = {.weight = in.at("weight"),
            .mean = in.at("mean"),
            .m2 = in.at("m2"),
            .least = in.at("least"),
            .most = in.at("most"),
            .bins = in.at("bins"),
            .beyond = in.at("beyond"),
            .grid = in.at("grid")};
  if (!sample.grid.empty() && sample.grid.size() < sample.bins.size()) refuse_encoding();
  if (!in.contains("values")) return;
  const std::vector<std::uint32_t>& values = in["values"].get_to(sample.values);
  if (values.empty() || values.size() != sample.bins.size() || values.front() != 0 ||
      values.back() >= limits::listed_values ||
      std::adjacent_find(values.begin(), values.end(), std::greater_equal()) != values.end())
    refuse_encoding();
}

void to_json(json& out, const PooledRatio& ratio) {
  const auto kind = std::find(ratio_kinds.begin(), ratio_kinds.end(), ratio.kind) - ratio_kinds.begin();
  out = {{"n", ratio.n}, {"x", ratio.x}, {"kind", kind}};
}
void from_json(const json& in, PooledRatio& ratio) {
  const std::size_t kind = in.at("kind");
  if (kind >= ratio_kinds.size()) refuse_encoding();
  ratio = {.n = in.at("n"), .x = in.at("x"), .kind = ratio_kinds[kind]};
}

void to_json(json& out, const PooledQuantity& q) {
  out = {{"n", q.n},         {"all", q.all},     {"n_s1", q.n_s1},   {"n_s2", q.n_s2},
         {"s1_s1", q.s1_s1}, {"s1_s2", q.s1_s2}, {"s2_s2", q.s2_s2}, {"tail", q.tail}};
}
void from_json(const json& in, PooledQuantity& q) {
  q = {.n = in.at("n"),
       .all = in.at("all"),
       .n_s1 = in.at("n_s1"),
       .n_s2 = in.at("n_s2"),
       .s1_s1 = in.at("s1_s1"),
       .s1_s2 = in.at("s1_s2"),
       .s2_s2 = in.at("s2_s2"),
       .tail = in.at("tail")};
  if (q.tail.size() != q.all.bins.size()) refuse_encoding();
}

void to_json(json& out, const Pool& pool) {
  out = {{"replications", pool.replications},
         {"length", pool.length},
         {"quantities", pool.quantities},
         {"ratios", pool.ratios}};
  if (!pool.weights.empty()) out["weights"] = pool.weights;
}
void from_json(const json& in, Pool& pool) {
  in.at("replications").get_to(pool.replications);
  in.at("length").get_to(pool.length);
  in.at("quantities").get_to(pool.quantities);
  in.at("ratios").get_to(pool.ratios);
  if (in.contains("weights")) in["weights"].get_to(pool.weights);
}

void to_json(json& out, const Job& job) {
  out = {{"key", job.id},
         {"model", job.model},
         {"data_digest", job.data_digest},
         {"folder", json::binary({job.folder.begin(), job.folder.end()})},
         {"seed", job.seed},
         {"simd", job.engine.simd},
         {"reference", job.engine.reference},
         {"stored_engine", job.engine.stored_engine},
         {"rare", job.engine.rare},
         {"splitting", job.engine.rare_method == RareMethod::splitting},
         {"warmup", job.plan.warmup},
         {"slotted", job.plan.slotted},
         {"is_replay", job.plan.is_replay},
         {"first_length", job.plan.first_length},
         {"last_length", job.plan.last_length}};
}
void from_json(const json& in, Job& job) {
  const json::binary_t& folder = in.at("folder").get_binary();
  job = {.model = in.at("model"),
         .data_digest = in.at("data_digest"),
         .engine = {.simd = in.at("simd"),
                    .reference = in.at("reference"),
                    .rare = in.at("rare"),
                    .rare_method = in.at("splitting") ? RareMethod::splitting : RareMethod::tilting,
                    .stored_engine = in.value("stored_engine", "")},
         .seed = in.at("seed"),
         .plan = {.warmup = in.at("warmup"),
                  .slotted = in.at("slotted"),
                  .is_replay = in.at("is_replay"),
                  .first_length = in.at("first_length"),
                  .last_length = in.at("last_length")},
         .folder = {folder.begin(), folder.end()},
         .id = in.at("key")};
}

namespace {

std::string to_cbor(const json& value) {
  std::string bytes;
  json::to_cbor(value, bytes);
  return bytes;
}

// The CBOR decoder is recursive, so deeply nested input could overflow the stack. Our own values are shallow. This
// parser builds nothing, and rejects input that is nested too deeply.
class DepthCheck final : public json::json_sax_t {
 public:
  bool null() override { return true; }
  bool boolean(bool /*value*/) override { return true; }
  bool number_integer(json::number_integer_t /*value*/) override { return true; }
  bool number_unsigned(json::number_unsigned_t /*value*/) override { return true; }
  bool number_float(double /*value*/, const std::string& /*text*/) override { return true; }
  bool string(std::string& /*value*/) override { return true; }
  bool binary(json::binary_t& /*value*/) override { return true; }
  bool key(std::string& /*name*/) override { return true; }
  bool start_object(std::size_t /*size*/) override { return ++depth_ <= deepest; }
  bool start_array(std::size_t /*size*/) override { return ++depth_ <= deepest; }
  bool end_object() override { return depth_-- > 0; }
  bool end_array() override { return depth_-- > 0; }
  bool parse_error(std::size_t /*position*/, const std::string& /*token*/, const json::exception& /*error*/) override {
    return false;
  }

 private:
  static constexpr int deepest = 16;
  int depth_ = 0;
};

template <class Convert>
auto from_cbor(const std::string& bytes, const Convert& convert) {
  try {
    DepthCheck check;
    if (!json::sax_parse(bytes, &check, json::input_format_t::cbor)) refuse_encoding();
    return convert(json::from_cbor(bytes));
  } catch (const json::exception&) {
    refuse_encoding();
  }
}

}  // namespace

std::string encode(const Job& job) { return to_cbor(job); }
std::string encode(const Ledger& ledger) { return to_cbor(ledger.nodes()); }

Job decode_job(const std::string& bytes) {
  return from_cbor(bytes, [](const json& value) { return value.get<Job>(); });
}

Ledger decode_ledger(const std::string& bytes) {
  constexpr std::int64_t most = std::int64_t{1} << 60;
  Ledger ledger;
  for (auto& [first, node] :
       from_cbor(bytes, [](const json& value) { return value.get<std::map<std::int64_t, Pool>>(); })) {
    const std::int64_t size = node.replications;
    const bool in_tree = size > 0 && size <= most && std::has_single_bit(static_cast<std::uint64_t>(size)) &&
                         first >= 0 && first <= most && first % size == 0;
    if (!in_tree || !ledger.add(first, std::move(node))) refuse_encoding();
  }
  return ledger;
}

}  // namespace slotq::sim
