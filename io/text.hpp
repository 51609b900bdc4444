#pragma once

#include <memory>
#include <string>
#include <string_view>

// Text as people save it: UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or a Windows code page.
namespace slotq {

// Turns the successive pieces of a file from UTF-16 or UTF-32 into UTF-8, and drops a byte-order mark. Text of one
// byte a unit passes as it is. Throws InputError, whose message continues "the file ...".
class TextDecoder {
 public:
  // The first piece tells the encoding. An empty piece ends the file.
  std::string decode(std::string bytes);

 private:
  bool started_ = false;
  std::shared_ptr<void> converter_;
  std::string pending_;  // the start of a character
};

// Unlike those of <cctype>, these do not depend on the locale.
constexpr bool is_ascii_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_ascii_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

// The number at the start of the text, with a decimal point in any locale. `length` is 0 if there is none.
struct LeadingNumber {
  double value = 0;
  std::size_t length = 0;
};
LeadingNumber leading_number(const char* text);

bool is_ascii(std::string_view text);
bool is_utf8(std::string_view text);

// The text itself if it is UTF-8, and otherwise read as Windows-1252.
std::string as_utf8(std::string_view text);

}  // namespace slotq
