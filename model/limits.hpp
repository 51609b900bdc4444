#pragma once

#include <cstddef>
#include <cstdint>

// The stated limits on input; docs/reference/model-file.md lists them.
namespace slotq::limits {

inline constexpr std::size_t model_bytes = std::size_t{16} << 20;
inline constexpr std::size_t result_bytes = std::size_t{2} << 30;
inline constexpr std::uint64_t data_bytes = std::uint64_t{64} << 30;
// A compressed data file may unpack to this many times its size, or to these many bytes if that is more.
inline constexpr std::uint64_t unpacked_ratio = 100;
inline constexpr std::uint64_t unpacked_bytes = std::uint64_t{256} << 20;
inline constexpr std::size_t data_line = std::size_t{1} << 20;
inline constexpr std::size_t lines_of_row = 1000;               // where a quoted cell has line breaks
inline constexpr std::size_t rows_held = std::size_t{1} << 24;  // at once, to sort a trace
inline constexpr std::int64_t packet_size = 1'000'000'000;      // in a trace, in slots of service
inline constexpr std::int64_t observed_value = 1'000'000;       // also the packets in one slot of a trace
inline constexpr std::size_t nesting = 64;
inline constexpr std::size_t expression_length = 2000;
inline constexpr std::size_t formula_nesting = 256;  // of brackets, signs, powers and conditions in one formula
inline constexpr std::size_t formula_depth = 1024;   // of its operations, with those of the helpers that it calls
inline constexpr std::size_t helpers = 200;
inline constexpr std::int64_t sum_terms = 1'000'000;
inline constexpr std::size_t formula_steps = 20'000'000;  // the operations in one evaluation; about a second
inline constexpr std::size_t derivative_order = 100;
inline constexpr std::size_t series_terms = 1000;  // of the Taylor series of nested derivatives, multiplied together
inline constexpr std::size_t grid_points = 100'000;
inline constexpr std::size_t params = 1000;
inline constexpr std::size_t matrix_order = 500;
inline constexpr std::size_t session_kinds = 100;
inline constexpr std::size_t classes = 64;  // a waiting room keeps a bit for each
inline constexpr std::size_t stations = 100;
inline constexpr std::size_t discrete_phases = 200;  // of a "ph" law of whole numbers
inline constexpr std::size_t dbmap_matrices = 1000;
inline constexpr std::int64_t copies = 1'000'000;
inline constexpr std::int64_t servers = 1'000'000;
inline constexpr std::int64_t batch = 10'000'000;
inline constexpr std::size_t transient_times = 1000;
inline constexpr std::int64_t law_value = 1'000'000'000'000;  // a mean, a bound or a shift of a distribution
inline constexpr std::int64_t policy_threshold = 10'000'000;  // N and T
inline constexpr std::int64_t reservations = 10'000;
inline constexpr std::int64_t capacity = 10'000'000;
inline constexpr std::int64_t transient_slot = 10'000'000;
inline constexpr std::size_t listed_values = std::size_t{1} << 20;  // of one distribution in a result
inline constexpr double time_scale = 1e30;              // a rate or a length of continuous time, and its reciprocal
inline constexpr std::int64_t gamma_shape = 1'000'000;  // and its reciprocal; also an Erlang law's k
inline constexpr double lognormal_sigma = 6;
inline constexpr std::int64_t tokens = 100'000;
inline constexpr std::int64_t token_chain = 1'000'000;  // tokens times the squared order of their MAP

// By how much probabilities or a row of rates may miss their sum: without a word, and with a warning.
inline constexpr double silent_miss = 1e-9;
inline constexpr double mended_miss = 2e-3;

}  // namespace slotq::limits
