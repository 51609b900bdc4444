#pragma once

#include <string>
#include "app/command/invocation.hpp"
#include "io/classic_locale.hpp"
#include "model/error.hpp"
#include "slotq/slotq.hpp"

namespace slotq::api {

// What the functions of the public header share.

struct Model::State {
  ModelFile file;
  Params params;
  slotq::Model model;
};

template <class Work>
auto with_public_errors(const Work& work) {
  const ClassicLocale classic;
  try {
    return work();
  } catch (const slotq::InputError& error) {
    throw InputError(error.what());
  }
}

// Everything goes through the program's flags, so that it is checked and recorded alike.
void give_flag(const std::string& flag, const std::string& value, command::Invocation& invocation);
void apply_params(const Model::Params& params, command::Invocation& invocation);
void apply_options(const Options& options, command::Invocation& invocation);

}  // namespace slotq::api
