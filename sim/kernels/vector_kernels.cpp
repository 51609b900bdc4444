// The kernels on Highway. This file includes itself once for each vector target.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <limits>
#include <type_traits>
#include <utility>

#if defined(__aarch64__) && defined(__linux__)
#include <sys/auxv.h>
#endif

#include "model/error.hpp"
#include "model/spelling.hpp"
#include "sim/kernels/kernels.hpp"
#include "sim/random/stream.hpp"

// Scalable vectors cannot be members or array elements, and SSSE3 has no 32-bit maximum.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/kernels/vector_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#if HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128
// Each of these builds on those before it.
// clang-format off
#include "sim/kernels/vector_lanes-inl.hpp"
#include "sim/kernels/vector_arrays-inl.hpp"
#include "sim/kernels/vector_scans-inl.hpp"
#include "sim/kernels/vector_lists-inl.hpp"
#include "sim/kernels/vector_counting-inl.hpp"
#include "sim/kernels/vector_draws-inl.hpp"
// clang-format on

namespace slotq::sim::HWY_NAMESPACE {

const Kernels* target_kernels() {
  static const std::string name = lower_case(HWY_TARGET == HWY_AVX3 ? "avx512" : hwy::TargetName(HWY_TARGET));
  static const Kernels kernels{name.c_str(), random_words, alias_draws,    running_sum,    slots_of_items, sum,
                               difference,   fill,         larger,         shifted,        look_up,        ranks,
                               split,        lindley,      first_at_least, content_after,  index_bits,     count,
                               flush,        pick,         unit_contents,  unit_departures};
  return &kernels;
}

}  // namespace slotq::sim::HWY_NAMESPACE
#endif

#if HWY_ONCE
namespace slotq::sim {

namespace {

// Highway's own test is in its shared library, which spends milliseconds timing the clock whenever it is loaded.
std::int64_t supported_targets() {
#if HWY_ARCH_X86
  const bool sse4 =
      __builtin_cpu_supports("sse4.2") && __builtin_cpu_supports("aes") && __builtin_cpu_supports("pclmul");
  const bool avx2 =
      sse4 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("fma");
  const bool avx512 = avx2 && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512bw");
  return (sse4 ? HWY_SSE4 : 0) | (avx2 ? HWY_AVX2 : 0) | (avx512 ? HWY_AVX3 : 0);
#elif HWY_ARCH_ARM_A64 && HWY_OS_LINUX
  // Highway compiles its NEON target with the cryptographic extension.
  return (getauxval(AT_HWCAP) & HWCAP_AES) != 0 ? HWY_NEON : 0;
#else
  return hwy::SupportedTargets();
#endif
}

}  // namespace

std::vector<const Kernels*> available_kernels() {
  const std::array<std::pair<std::int64_t, const Kernels* (*)()>, 4> targets{{
      {HWY_AVX3, HWY_CHOOSE_AVX3(target_kernels)},
      {HWY_AVX2, HWY_CHOOSE_AVX2(target_kernels)},
      {HWY_SSE4, HWY_CHOOSE_SSE4(target_kernels)},
      {HWY_NEON, HWY_CHOOSE_NEON(target_kernels)},
  }};
  static const std::int64_t supported = supported_targets();
  std::vector<const Kernels*> available;
  for (const auto& [target, kernels] : targets)
    if (kernels != nullptr && (supported & target) != 0) available.push_back(kernels());
  available.push_back(&scalar_kernels());
  return available;
}

const Kernels& kernels_named(const std::string& name) {
  std::vector<std::string> names{"auto"};
  for (const Kernels* kernels : available_kernels()) {
    if (name == "auto" || name == kernels->name) return *kernels;
    names.emplace_back(kernels->name);
  }
  throw InputError(fmt::format("--simd is \"{}\", but on this CPU it must be one of: {}.", name, comma_list(names)));
}

}  // namespace slotq::sim
#endif
