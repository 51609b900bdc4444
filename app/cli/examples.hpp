#pragma once

#include <string>

// The files of configs/, which are built into the program.
namespace slotq::cli {

std::string list_of_examples();

// With or without ".json". Throws InputError if there is none.
std::string example_named(const std::string& name);

}  // namespace slotq::cli
