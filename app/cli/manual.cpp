#include "app/cli/manual.hpp"

#include <fmt/core.h>

#include <boost/algorithm/string/replace.hpp>

#include "app/command/commands.hpp"
#include "app/command/flags.hpp"
#include "model/spelling.hpp"

namespace slotq::cli {
namespace {

std::string roff(const std::string& text) { return boost::replace_all_copy(text, "-", "\\-"); }

std::string man_entry(const std::string& name, const std::string& value, const std::string& help) {
  return fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}.\n", roff(name), value, roff(help));
}

std::string man_flags() {
  std::string text;
  unsigned group = 0;
  for (const command::Flag& flag : command::flags()) {
    if (flag.group != group) {
      group = flag.group;
      std::vector<std::string> takers;
      for (const command::Command& taker : command::commands())
        if ((taker.flag_groups & group) != 0) takers.push_back(taker.name);
      text += fmt::format(".SS {}\nFor {}.\n", title_of(flag.group), comma_list(takers));
    }
    text += man_entry(flag.name, flag.value_name, flag.help);
  }
  return text;
}

}  // namespace

std::string man_page() {
  std::string commands;
  for (const command::Command& one : command::commands()) commands += man_entry(one.name, one.operand, one.help);
  return fmt::format(R"(.TH SLOTQ 1 "" "slotq {}"
.SH NAME
slotq \- simulated and exact queueing delays side by side, with a verdict
.SH SYNOPSIS
\fBslotq\fR \fICOMMAND MODEL\fR [\fIFLAGS\fR]
.SH DESCRIPTION
slotq simulates a queue slot by slot, solves it exactly where a method is known, and compares the two.
MODEL is a JSON file, or \- for standard input. Defaults stand in brackets.
A flag that needs no value may be given one all the same, as in \-\-json=false.
.SH COMMANDS
{}.SH OPTIONS
{}.SH EXIT STATUS
0 done; 1 a disagreement or a failed claim; 2 bad input; 3 anything else.
.SH EXAMPLES
.nf
slotq examples gi\-gi\-1 > queue.json
slotq run queue.json \-\-set rho=0.8 \-\-plot tail.svg
.fi
.SH FILES
Below the prefix of the installation, share/doc/slotq has the manual, and share/slotq the example models and their JSON Schema.
)",
                     SLOTQ_VERSION, commands, man_flags());
}

std::string bash_completion() {
  std::string names;
  std::string flags_by_command;
  for (const command::Command& one : command::commands()) {
    names += one.name + " ";
    flags_by_command += fmt::format("    {}) words=\"", one.name);
    for (const command::Flag& flag : command::flags())
      if ((flag.group & one.flag_groups) != 0) flags_by_command += flag.name + " ";
    flags_by_command += "--help\" ;;\n";
  }
  return fmt::format(R"script(# Bash completion for slotq. What is no command, flag or example is a file.
_slotq() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} words=
  case ${{COMP_WORDS[1]}} in
{}  esac
  if ((COMP_CWORD == 1)); then
    words="{}--help --version"
  elif [[ ${{COMP_WORDS[1]}} == examples && $word != -* ]]; then
    words=$("$1" examples | sed -n '2,/^$/s/ .*//p')
  elif [[ $word != -* ]]; then
    words=
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -F _slotq slotq
)script",
                     flags_by_command, names);
}

}  // namespace slotq::cli
