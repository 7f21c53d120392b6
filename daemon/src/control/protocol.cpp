#include "control/protocol.hpp"

#include "jobkeel/services/binding.hpp"
#include "jobkeel/services/detail/text.hpp"
#include "jobkeel/services/errors.hpp"
#include "operations/operations.hpp"

namespace jobkeel::detail {
namespace {

struct ProblemDocument {
  std::string title;
  unsigned status = 0;
  std::string detail;
};
BOOST_DESCRIBE_STRUCT(ProblemDocument, (), (title, status, detail))

std::string title_of(unsigned status) {
  switch (status) {
    case 400: return "Bad Request";
    case 404: return "Not Found";
    case 405: return "Method Not Allowed";
    case 413: return "Content Too Large";
    default: return "Internal Server Error";
  }
}

}  // namespace

Answer problem_answer(unsigned status, std::string_view detail) {
  return {status, to_json(ProblemDocument{title_of(status), status, std::string(detail)})};
}

Answer problem_answer(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const InvalidCommand& invalid) {
    return problem_answer(400, invalid.what());
  } catch (const NotFound& missing) {
    return problem_answer(404, missing.what());
  } catch (...) {
    return problem_answer(500, message_of(error));
  }
}

std::string result_of(Answer answer) {
  if (answer.status == 200) return std::move(answer.body);
  const std::string detail = from_json<ProblemDocument>(answer.body).detail;
  if (answer.status == 400) throw InvalidCommand(detail);
  if (answer.status == 404) throw NotFound(detail);
  throw std::runtime_error(detail);
}

}  // namespace jobkeel::detail
