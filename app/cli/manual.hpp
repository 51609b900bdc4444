#pragma once

#include <string>

// Both are made from the tables of commands and flags.
namespace slotq::cli {

std::string man_page();
std::string bash_completion();

}  // namespace slotq::cli
