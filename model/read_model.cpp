#include "model/read_model.hpp"

#include <utility>

#include "model/catalogue.hpp"
#include "model/read/continuous.hpp"
#include "model/read/definitions.hpp"
#include "model/read/field.hpp"
#include "model/read/params.hpp"
#include "model/read/slotted.hpp"

namespace slotq {

Model read_model(std::string_view text, const Overrides& overrides, const std::string& folder, DataCache* cache) {
  Document document = parse_document(text);
  apply_overrides(document, overrides);
  ReadContext context{.folder = folder, .cache = cache};
  const Field root(document, "", context);
  context.definitions = read_definitions(root);
  if (const auto params = root.find("params")) read_params(*params);
  const auto time = root.find("time");
  const bool continuous = time && time->choice({"slotted", "continuous"}) == 1;

  Model model = continuous ? read_continuous_model(root) : read_slotted_model(root);
  if (model.transient && model.transient->times.empty() && catalogue_of(model).find("time_to_overflow") == nullptr)
    root["transient"].refuse(R"(it has no "times". List them, or measure "time_to_overflow" from this start.)");
  if (const auto name = root.find("name")) model.name = name->text();
  if (const auto schema = root.find("$schema")) static_cast<void>(schema->text());  // for editors; only checked
  model.claims = read_claims(root);
  model.definitions = context.definitions;
  model.params = std::move(context.params);
  model.warnings = std::move(context.warnings);
  model.folder = folder;
  model.data_digest = std::move(context.data_digest);
  model.source = to_json_text(document);
  return model;
}

}  // namespace slotq
