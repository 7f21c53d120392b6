#pragma once

#include <exception>
#include <string>
#include <string_view>

/// A command is `POST /v1/commands/{name}` with its JSON as the body. The answer is 200 with the result,
/// or an RFC 9457 problem document.

namespace jobkeel::detail {

inline constexpr std::string_view commands_route = "/v1/commands/";
inline constexpr std::size_t largest_request = std::size_t{1} << 30U;

struct Answer {
  unsigned status = 200;
  std::string body;
};

Answer problem_answer(unsigned status, std::string_view detail);
Answer problem_answer(const std::exception_ptr& error);

/// The body of a success. For a problem it throws the kind of exception that the daemon caught.
std::string result_of(Answer answer);

}  // namespace jobkeel::detail
