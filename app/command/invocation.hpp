#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "app/report/plot.hpp"
#include "app/study/claim.hpp"
#include "app/study/goal.hpp"
#include "app/study/grid.hpp"
#include "model/model_file.hpp"
#include "sim/planning/schedule.hpp"

namespace slotq::command {

// What decides the numbers of a result. Every result records it, so that it can be rerun or merged.
struct Request {
  std::string command;
  std::vector<ModelFile> models;
  std::vector<std::string> model_flags{};  // each as --name=value; another value makes another job
  // Another value of these only changes how much of the job is run, or what is shown of it.
  std::vector<std::string> budget_flags{};
  std::shared_ptr<sim::ScheduleBook> schedules = std::make_shared<sim::ScheduleBook>();  // filled in as its jobs run
};

// One command line, parsed, or the same from a library call.
struct Invocation {
  Request request;
  std::vector<std::string> operands;
  Overrides overrides;
  std::vector<std::string> measure;
  std::vector<std::string> helpers;  // each as HEAD=FORMULA
  study::RunOptions run;
  std::vector<study::Axis> axes;
  std::vector<study::Claim> claims;
  std::optional<double> tolerance;
  study::Goal goal;
  std::optional<study::Axis> for_each;
  std::int64_t path_slots = 0;
  bool seed_is_picked = false;  // by --seed random; the request records the number

  bool json = false;
  bool all = false;
  std::string output;
  std::string csv;
  std::string page;
  std::string latex;
  std::vector<std::string> plots;
  report::PlotOptions shown;
  std::string checkpoint;
  std::optional<double> time_limit;
  int threads = 0;
};

}  // namespace slotq::command
