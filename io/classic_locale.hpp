#pragma once

#include <locale.h>

namespace slotq {

// Puts the calling thread in the "C" locale for the life of this object, whatever the host program has chosen. Other
// threads keep theirs. The JSON library needs this, since it reads numbers with strtod.
class ClassicLocale {
 public:
  ClassicLocale() : previous_(uselocale(classic())) {}
  ClassicLocale(const ClassicLocale&) = delete;
  ClassicLocale& operator=(const ClassicLocale&) = delete;
  ~ClassicLocale() { uselocale(previous_); }

 private:
  static locale_t classic() {
    static const locale_t locale = newlocale(LC_ALL_MASK, "C", nullptr);
    return locale;
  }

  locale_t previous_;
};

}  // namespace slotq
