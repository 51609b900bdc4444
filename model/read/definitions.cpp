#include "model/read/definitions.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/error.hpp"
#include "model/formula/program.hpp"
#include "model/limits.hpp"
#include "model/spelling.hpp"

namespace slotq {
namespace {

// What may become a part of a metric's name. It is gathered before the parts are read, since helpers may use it.
void gather_words(const Document& part, std::vector<std::string>& words) {
  for (std::size_t i = 0; i < part.children.size(); ++i) {
    const Document& child = part.children[i];
    const std::string key = i < part.keys.size() ? lower_case(part.keys[i]) : "";
    if (key == "name") words.push_back(child.text);
    if (key == "times")
      for (const Document& time : child.children) words.push_back(time.text);
    gather_words(child, words);
  }
}

formula::Helper read_helper(const std::string& head, const Field& field, const formula::Dictionary& dictionary,
                            const std::vector<std::string>& params) {
  formula::Helper helper;
  try {
    helper = formula::helper_with_head(head);
  } catch (const InputError& error) {
    throw ModelError(field.path(), error.what() + std::string("."));
  }
  for (const formula::Helper& other : dictionary.helpers)
    if (have_same_head(helper, other)) throw ModelError(field.path(), "is defined twice. Keep one of the two.");
  for (const std::string& param : params)
    if (have_same_head(helper, {param, {}}))
      throw ModelError(field.path(), fmt::format("has the name of the param {}. Rename one of the two.", param));
  const std::string text = field.document().kind == Document::Kind::number ? field.document().text : field.text();
  try {
    helper.body = formula::parse(text, dictionary.words);
  } catch (const InputError& error) {
    field.refuse(fmt::format("it {}.", error.what()));
  }
  return helper;
}

// A helper that no formula calls yet has its faults found all the same.
void require_callable(const formula::Helper& helper, const Field& field, const formula::Dictionary& dictionary) {
  using formula::Term;
  const Term call{.kind = helper.arguments.empty() ? Term::Kind::name : Term::Kind::call,
                  .name = helper.name,
                  .operands = std::vector<Term>(helper.arguments.size())};
  try {
    resolve(call, dictionary, {}, Expression::Domain::real);
  } catch (const InputError& error) {
    field.refuse(fmt::format("it {}.", error.what()));
  }
}

}  // namespace

Definitions read_definitions(const Field& root) {
  auto dictionary = std::make_shared<formula::Dictionary>();
  const std::optional<Field> define = root.find("define");
  for (const Document& part : root.document().children) gather_words(part, dictionary->words);
  std::erase_if(dictionary->words, [](const std::string& word) { return word.empty() || is_param_name(word); });
  if (!define) return dictionary;
  if (define->document().keys.size() > limits::helpers)
    define->refuse(fmt::format("the limit is {} helpers.", limits::helpers));
  const std::optional<Field> params = root.find("params");
  const auto members = define->members();
  for (const auto& [head, field] : members)
    dictionary->helpers.push_back(
        read_helper(head, field, *dictionary, params ? params->document().keys : std::vector<std::string>()));
  for (std::size_t i = 0; i < members.size(); ++i)
    require_callable(dictionary->helpers[i], members[i].second, *dictionary);
  return dictionary;
}

std::vector<std::string> read_claims(const Field& root) {
  std::vector<std::string> texts;
  if (const auto claims = root.find("claims"))
    for (const Field& claim : claims->items()) texts.push_back(claim.text());
  return texts;
}

}  // namespace slotq
