#include "model/read/params.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/error.hpp"
#include "model/formula/names.hpp"
#include "model/limits.hpp"
#include "model/spelling.hpp"

namespace slotq {
namespace {

// `chain` holds the params that are waiting for this one.
void evaluate_param(const std::string& name, const std::map<std::string, Field>& all, std::vector<std::string>& chain) {
  const Field& field = all.at(name);
  if (field.context().params.contains(name)) return;
  if (auto link = std::find(chain.begin(), chain.end(), name); link != chain.end()) {
    std::string cycle;
    for (; link != chain.end(); ++link) cycle += *link + " -> ";
    field.refuse(fmt::format("that makes a cycle: {}{}. Give one of these params a number.", cycle, name));
  }
  std::vector<std::string> used;
  if (field.document().kind == Document::Kind::string) {
    try {
      used = Expression(field.text(), field.context().definitions).names();
    } catch (const InputError&) {
      used.clear();  // reading the number below reports the fault with its path
    }
  }
  chain.push_back(name);
  for (const std::string& other : used)
    if (const auto param = formula::find_name(all, other); param != all.end()) evaluate_param(param->first, all, chain);
  chain.pop_back();
  const double value = field.number();
  field.context().params[name] = value;
}

Document number_or_expression(const std::string& text) {
  try {
    if (Document parsed = parse_document(text); parsed.kind == Document::Kind::number) return parsed;
  } catch (const InputError&) {
    // Not JSON, so it is taken as an expression.
  }
  return {.kind = Document::Kind::string, .text = text};
}

}  // namespace

void apply_overrides(Document& model, const Overrides& overrides) {
  Document none;
  Document* params = &none;
  for (std::size_t i = 0; i < model.keys.size(); ++i)
    if (lower_case(model.keys[i]) == "params") params = &model.children[i];
  for (const auto& [name, value] : overrides) {
    const auto key = std::find(params->keys.begin(), params->keys.end(), name);
    if (key == params->keys.end())
      throw InputError(
          fmt::format("\"{}\" cannot be set to {}: it is not among the model's params ({}). {}Add it "
                      "under \"params\" and use it where a number stands.",
                      name, value, params->keys.empty() ? "it has none" : comma_list(params->keys),
                      did_you_mean(name, params->keys)));
    params->children[key - params->keys.begin()] = number_or_expression(value);
  }
}

void read_params(const Field& field) {
  if (field.document().keys.size() > limits::params)
    field.refuse(fmt::format("the limit is {} params.", limits::params));
  std::map<std::string, Field> all;
  for (const auto& [name, param] : field.members()) {
    if (!is_param_name(name))
      throw ModelError(
          param.path(),
          "is not a usable name. Use Latin or Greek letters, digits and underscores, and start with a letter.");
    all.emplace(name, param);
  }
  std::vector<std::string> chain;
  for (const auto& entry : all) evaluate_param(entry.first, all, chain);
}

}  // namespace slotq
