#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "app/command/invocation.hpp"

namespace slotq::command {

// A flag's value as it was typed. Its readers throw an InputError that names the flag, the value and the fix.
struct FlagValue {
  std::string flag;
  std::string text;

  [[noreturn]] void refuse(const std::string& form) const;
  [[nodiscard]] double number() const;
  [[nodiscard]] std::int64_t whole(std::int64_t least, std::int64_t most) const;
  // Of a switch: true for no value, true, yes, on and 1; false for false, no, off and 0.
  [[nodiscard]] bool is_on() const;
};

// The groups of flags. Each command takes some of them.
enum FlagGroup : std::uint8_t {
  model_flags = 1U << 0U,
  exact_flags = 1U << 1U,
  simulation_flags = 1U << 2U,
  machine_flags = 1U << 3U,
  output_flags = 1U << 4U,
  grid_flags = 1U << 5U,
  claim_flags = 1U << 6U,
  goal_flags = 1U << 7U,
};

struct Flag {
  // Where a Request records it. A local flag changes no number, and is not recorded.
  enum class Scope : std::uint8_t { model, budget, local };

  std::string name;
  std::string value_name;  // empty for a switch
  FlagGroup group;
  Scope scope;
  std::string help;
  void (*apply)(Invocation&, const FlagValue&);  // once for each time that it is given

  [[nodiscard]] bool is_switch() const { return value_name.empty(); }
  // Whether it only says how to use this machine's cores, and so changes nothing that a command delivers.
  [[nodiscard]] bool tunes_machine() const { return name == "--threads" || name == "--simd"; }
};

// Every flag: the parser and the help are both made from this list.
const std::vector<Flag>& flags();
const char* title_of(FlagGroup group);

// Throws InputError unless the invocation's command takes it.
const Flag& flag_named(const std::string& name, const Invocation& invocation);

// Applies the flag, and records it in the invocation's request. A switch whose value says off does nothing.
void apply_flag(const Flag& flag, const std::string& text, Invocation& invocation);

}  // namespace slotq::command
