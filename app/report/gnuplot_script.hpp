#pragma once

#include <cstdint>
#include <string>
#include "app/report/chart.hpp"

namespace slotq::report {

// A narrow picture suits a phone. It has its key below the panels, and exists only as SVG.
enum class PictureShape : std::uint8_t { wide, narrow };

// A gnuplot script with its data, which writes the picture to standard output. `format` is svg, png or pdf.
std::string script_of(const Chart& chart, const std::string& format, PictureShape shape = PictureShape::wide);

}  // namespace slotq::report
