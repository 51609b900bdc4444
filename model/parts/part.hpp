#pragma once

#include <functional>
#include <string>
#include <vector>

#include "model/distribution.hpp"
#include "model/features.hpp"
#include "model/read/field.hpp"
#include "model/variants.hpp"

namespace slotq {

// The index of a class of packets, from 0 for the lowest.
using PacketClass = std::size_t;

// How a part is written in a model file. Its reader allows these keys, and tests hold the schema and the manual to
// them.
struct PartDescription {
  std::string place;  // the key under which it stands, such as "discipline"
  std::string type;   // its name under "type"; empty if the place has only this form
  std::vector<std::string> keys;
  Features features;                         // all that it can bring
  std::string example;                       // JSON for that place, which brings the first of them
  std::vector<std::string> more_examples{};  // for the next of them, in order

  // Refuses any other key.
  void check_keys(const Field& field) const;
};

// A distribution, and where the model file has it.
struct PlacedLaw {
  Distribution law;
  std::string path;
};

// A part whose state runs through a fixed cycle, of more than one slot.
struct Period {
  std::int64_t slots;
  std::string path;
};

// One of the forms that a place can take.
template <class Variant>
struct Form {
  template <class Part>
  Form(const PartDescription& part, Part (*read_part)(const Field&))
      : description(&part), read([read_part](const Field& field) { return widened<Variant>(read_part(field)); }) {}

  const PartDescription* description;
  std::function<Variant(const Field&)> read;
};

template <class Variant>
Variant read_form(const Field& field, const std::vector<Form<Variant>>& forms) {
  std::vector<std::string> types;
  for (const Form<Variant>& form : forms) types.push_back(form.description->type);
  const Form<Variant>& form = forms[field.type_among(types)];
  form.description->check_keys(field);
  return form.read(field);
}

// Those of a part that has a periods(); the others have none.
template <class Part>
std::vector<Period> periods_of(const Part& part) {
  if constexpr (requires { part.periods(); }) return part.periods();
  return {};
}

// A share of nothing is nothing, also of an infinite mean.
inline double share_of_mean(double share, double mean) { return share == 0 ? 0 : share * mean; }

// Every registered part.
std::vector<const PartDescription*> part_descriptions();

}  // namespace slotq
