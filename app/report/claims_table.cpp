#include "app/report/claims_table.hpp"

#include <algorithm>
#include "app/report/cells.hpp"
#include "app/report/entries.hpp"

namespace slotq::report {
namespace {

const char* claim_outcome(const Json& verdict) {
  if (verdict == "agree") return "holds";
  return verdict == "disagree" ? "FAILS" : "is undecided";
}

std::string how_it_was_read(const Json& claim) {
  if (!claim.contains("rounded_to")) return "";
  return fmt::format("It is read as a printed value, rounded to {:g}, since no tolerance was given.",
                     claim["rounded_to"].get<double>());
}

Columns outcomes_of(const Json& result, const Json& claim, Footnotes& cautions) {
  Columns columns({"point", "tail at", "pmf at", "claimed", "exact", "simulated", "off by", "relative error",
                   "would detect", "verdict", "notes"},
                  "lrrrrrrrrll");
  for (const Json& at : claim.at("points")) {
    const std::string place = formatted(member(at, "at"), 9);
    columns.add({label_of(result, at), at.contains("at_pmf") ? "" : place, at.contains("at_pmf") ? place : "",
                 formatted(member(at, "claimed"), 7), formatted(member(at, "exact"), 7),
                 estimate_cell(member(at, "simulated"), member(at, "std_error")), deviation_cell(at),
                 formatted(member(at, "relative_error"), 2),
                 at.at("verdict") == "agree" ? formatted(member(at, "resolution"), 2) : "",
                 verdict_text(at.at("verdict")), cautions.mark(caution_of(at))},
                at.at("verdict"));
  }
  return columns;
}

}  // namespace

std::string verdict_of_check(const Json& result) {
  const Json& claims = result.at("claims");
  const auto count = [&](const char* verdict) {
    return std::count_if(claims.begin(), claims.end(),
                         [&](const Json& claim) { return claim.at("verdict") == verdict; });
  };
  return fmt::format("Verdict: {} (claims: {} held, {} failed, {} undecided; false-alarm rate at most {:g}%).",
                     verdict_text(result.at("verdict")), count("agree"), count("disagree"), count("inconclusive"),
                     100 * result.at("false_alarm_rate").get<double>());
}

void add_claims(const Json& result, const View& view, Footnotes& cautions, Document& document) {
  for (const Json& claim : member(result, "claims")) {
    Section& section = document.emplace_back(Section{Section::Role::claim});
    const Json& verdict = claim.at("verdict");
    section.say(Block::Kind::verdict,
                fmt::format("Claim {}: {}", claim_outcome(verdict), formatted(claim.at("claim"), 0)), verdict);
    section.say(how_it_was_read(claim)).show("", outcomes_of(result, claim, cautions));
    for (const Json& hint : member(claim, "hints")) section.say("Hint: " + view.message(hint));
  }
}

}  // namespace slotq::report
