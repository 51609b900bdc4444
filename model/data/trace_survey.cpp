#include "model/data/trace_survey.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/data/trace_reader.hpp"

namespace slotq {
namespace {

std::int64_t lateness_of(const Trace& trace) {
  TraceRows rows(trace);
  std::int64_t latest = rows.next().value().slot;
  std::int64_t lateness = 0;
  while (const std::optional<TracePackets> row = rows.next()) {
    latest = std::max(latest, row->slot);
    lateness = std::max(lateness, latest - row->slot);
  }
  return lateness;
}

// Times that start late are clock times, and what came before them was not measured.
void choose_start(Trace& trace, std::int64_t first, std::int64_t last) {
  constexpr std::int64_t longest_lead = 1000;  // slots by which even a short trace may start after time 0
  const bool is_clock = trace.account.form >= ValueForm::time_of_day;
  const bool starts_early = first >= 0 && first <= std::max(longest_lead, last - first);
  trace.first_slot = trace.column.holds != Holds::times || (starts_early && !is_clock) ? 0 : first;
  if (trace.first_slot != 0 && !is_clock)
    trace.account.warnings.push_back(
        fmt::format("The trace's times were taken for clock times, so it starts at {:.15g} and not at 0.",
                    static_cast<double>(first) * trace.slot));
  trace.slots = last - trace.first_slot + 1;
  trace.longest_gap = std::max(trace.longest_gap, first - trace.first_slot);
}

// Whether the last digit is a large part of a slot or more, and the edges cannot be written with such digits.
bool is_too_coarse(double last_digit, double slot) {
  constexpr double fewest_digits_a_slot = 3;  // with fewer, most of a slot lies within one digit of an edge
  constexpr double rounding = 1e-9;           // of the quotient of two doubles, with room to spare
  const double digits = slot / last_digit;
  return digits < fewest_digits_a_slot && std::abs(digits - std::round(digits)) > rounding * digits;
}

// One reading of the file, which leaves its findings in a copy of the trace.
struct Pass {
  Pass(Trace given, Digest* digest) : trace(std::move(given)) {
    if (trace.column.unsorted) trace.lateness = lateness_of(trace);
    trace.packets.assign(std::max<std::size_t>(2, trace.classes.size()), 0);
    TraceReader reader(trace, digest);
    const TraceReader::Slot* slot = reader.next();
    const std::int64_t first = slot->number;
    std::int64_t last = first;
    std::int64_t listed = 0;
    for (; slot != nullptr; slot = reader.next()) {
      trace.longest_gap = std::max(trace.longest_gap, slot->number - last - 1);
      last = slot->number;
      ++listed;
      add(*slot);
    }
    take_findings(reader.rows());
    choose_start(trace, first, last);
    if (trace.classes.empty()) seen[{0, 0}] += trace.slots - listed;
  }

  void add(const TraceReader::Slot& slot) {
    std::pair<std::int64_t, std::int64_t> counts;
    for (std::size_t i = 0; i < slot.groups.size(); ++i) {
      const TracePackets& group = slot.groups[i];
      trace.packets[group.packet_class] += group.count;
      trace.work += static_cast<double>(group.count) * group.size;
      trace.mixes_sizes |= i > 0 && slot.groups[i - 1].packet_class == group.packet_class;
      (group.packet_class > 0 ? counts.first : counts.second) += group.count;
    }
    if (trace.classes.empty()) ++seen[counts];
  }

  void take_findings(const TraceRows& rows) {
    const TraceRows::Findings& found = rows.findings();
    trace.account = rows.source().account();
    trace.column.date_order = trace.account.date_order;
    trace.rows = found.rows;
    trace.span = static_cast<double>(trace.column.holds == Holds::counts ? found.rows : found.latest - found.earliest);
    if (trace.account.form >= ValueForm::time_of_day) trace.span = std::round(trace.span * billion) / billion;
    if (found.empty_packets > 0)
      trace.account.warnings.push_back(fmt::format(
          "{} packet(s) of the trace have a size of 0. Each was given one unit of service, the least there is.",
          found.empty_packets));
    const GridEvidence& evidence = rows.evidence();
    const bool of_gaps = trace.column.holds == Holds::gaps;
    const bool has_grid = of_gaps ? evidence.shows_only_edges() : evidence.shows_edges();
    if (found.near_edges == 0) return;
    const double last_digit = evidence.digits().last_digit;
    const bool is_coarse = is_too_coarse(last_digit, trace.slot);
    // A pass that puts the times on a grid takes the place of this one, and has no such warning.
    if (is_coarse && !trace.grid)
      trace.account.warnings.push_back(
          fmt::format("The digits of the trace's {0} are too coarse for its slot: the last is worth {1:.3g} slots, so "
                      "rounded {0} may fall in the wrong slot. Write them with more digits, or give a longer \"slot\".",
                      of_gaps ? "gaps" : "times", last_digit / trace.slot));
    // Gaps and whole numbers often repeat a few exact values, which coarse digits cannot tell from a grid.
    if (is_coarse && (of_gaps || last_digit >= 1)) return;
    if (!has_grid && !evidence.showed_edges()) return;
    grid = evidence.digits();
    if (trace.grid)
      trace.account.notes.push_back(fmt::format(
          "The trace's {0} lie on the grid of the slots' edges, as far as their digits tell. {1} rounded {0} were {2}.",
          of_gaps ? "gaps" : "times", found.near_edges,
          of_gaps ? "taken as whole numbers of slots" : "just below an edge, and were put on it"));
  }

  Trace trace;
  SlotsByCounts seen;
  std::optional<ColumnDigits> grid;  // if the values seem to be rounded edges
};

}  // namespace

SlotsByCounts survey(Trace& trace, Digest& digest) {
  if (trace.column.labels && !trace.high && trace.classes.empty()) {
    trace.classes = classes_in_file(trace.column);
    trace.classes_are_ranked = trace.classes.empty();
  }
  Pass pass(trace, &digest);
  // Only now are the column's digits known, so a second pass weighs the evidence by them.
  if (pass.grid) {
    trace.grid = pass.grid;
    if (Pass on_grid(trace, nullptr); on_grid.grid) pass = std::move(on_grid);
  }
  trace = std::move(pass.trace);
  return std::move(pass.seen);
}

}  // namespace slotq
