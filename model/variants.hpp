#pragma once

#include <stdexcept>
#include <type_traits>
#include <utility>
#include <variant>

namespace slotq {

// Helpers for the std::variants in which the parts of a model are registered.

template <class Type, class Variant>
inline constexpr bool is_alternative = false;
template <class Type, class... Alternatives>
inline constexpr bool is_alternative<Type, std::variant<Alternatives...>> = (std::is_same_v<Type, Alternatives> || ...);

// The value of a variant, as one that has all its alternatives and more.
template <class Wide, class... Alternatives>
Wide widened(std::variant<Alternatives...> narrow) {
  return std::visit([](auto& value) { return Wide(std::move(value)); }, narrow);
}

template <class Wide, class Alternative>
Wide widened(Alternative value) {
  return Wide(std::move(value));
}

// std::visit for code that handles only the alternatives of `Known`, and has declined the others by its Coverage. It
// goes on compiling when a part is added.
template <class Known, class Visitor, class Variant>
auto visit_among(Visitor&& visitor, const Variant& variant) {
  using Result = std::invoke_result_t<Visitor, const std::variant_alternative_t<0, Known>&>;
  return std::visit(
      [&]<class Part>(const Part& part) -> Result {
        if constexpr (is_alternative<Part, Known>) {
          return visitor(part);
        } else {
          throw std::logic_error("a part reached code that has not opted in to it");
        }
      },
      variant);
}

// The first alternative of `Variant` that can be made from these arguments. This finds a part's behaviour.
template <class Variant, std::size_t Index = 0, class... Arguments>
Variant first_constructible(const Arguments&... arguments) {
  static_assert(Index < std::variant_size_v<Variant>, "this part has no registered counterpart");
  if constexpr (std::is_constructible_v<std::variant_alternative_t<Index, Variant>, const Arguments&...>) {
    return Variant(std::in_place_index<Index>, arguments...);
  } else {
    return first_constructible<Variant, Index + 1>(arguments...);
  }
}

}  // namespace slotq
