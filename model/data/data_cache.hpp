#pragma once

#include <any>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "model/read/field.hpp"

namespace slotq {

// What the parts of one model file found in their data files, so that a study reads each file once and not at every
// point. It may be used from several threads.
class DataCache {
 public:
  // As read(field), with the same warnings and digest in the field's context.
  template <class Part>
  static Part read_once(const Field& field, Part (*read)(const Field&)) {
    DataCache* cache = field.context().cache;
    return cache == nullptr ? read(field) : std::any_cast<Part>(cache->find_or_read(field, read));
  }

 private:
  struct Entry {
    std::any part;
    std::vector<std::string> warnings;
    std::string digest;
  };

  std::any find_or_read(const Field& field, const std::function<std::any(const Field&)>& read);

  std::mutex mutex_;
  // By the part's path, and then by the values of the params that it uses.
  std::map<std::string, std::map<Params, Entry>> entries_;
};

}  // namespace slotq
