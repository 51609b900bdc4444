#include "model/data/data_cache.hpp"

#include "model/error.hpp"
#include "model/formula/names.hpp"

namespace slotq {
namespace {

// A part whose slot or unit is swept differs from point to point, and one table may take megabytes.
constexpr std::size_t most_versions = 32;

Params params_used_by(const Field& field) {
  const ReadContext& context = field.context();
  Params used;
  for (const Document& member : field.document().children) {
    try {
      const Expression expression(member.text, context.definitions);
      for (const std::string& name : expression.names())
        if (const auto param = formula::find_name(context.params, name); param != context.params.end())
          used.insert(*param);
    } catch (const InputError&) {
      continue;  // it is no formula, but the name of a file or the like
    }
  }
  return used;
}

}  // namespace

std::any DataCache::find_or_read(const Field& field, const std::function<std::any(const Field&)>& read) {
  ReadContext& context = field.context();
  const Params used = params_used_by(field);
  const std::lock_guard lock(mutex_);
  std::map<Params, Entry>& versions = entries_[field.path()];
  if (const auto found = versions.find(used); found != versions.end()) {
    const Entry& entry = found->second;
    context.warnings.insert(context.warnings.end(), entry.warnings.begin(), entry.warnings.end());
    context.data_digest += entry.digest;
    return entry.part;
  }
  const auto earlier_warnings = std::ssize(context.warnings);
  const std::size_t earlier_digest = context.data_digest.size();
  std::any part = read(field);
  if (versions.size() == most_versions) versions.erase(versions.begin());
  versions[used] = {part,
                    {context.warnings.begin() + earlier_warnings, context.warnings.end()},
                    context.data_digest.substr(earlier_digest)};
  return part;
}

}  // namespace slotq
