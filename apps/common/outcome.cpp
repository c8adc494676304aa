#include "apps/common/outcome.hpp"

#include <fmt/core.h>

#include <array>
#include <new>

#include "apps/common/console.hpp"
#include "engine/runtime/wording.hpp"
#include "io/file/system_memory.hpp"

namespace trussengine::app {
namespace {

Json opening(int code, const Warnings& warnings) {
  constexpr std::array statuses{"ok", "internal", "invalid", "unstable", "resources", "inaccurate"};
  return Json().add("status", statuses.at(code)).add("warnings", Json::array(warnings));
}

}  // namespace

Failure current_failure() {
  constexpr std::string_view own_fault = "a fault in trussengine itself, not in the model; please report it";
  try {
    throw;
  } catch (const UnstableError& error) {
    return {static_cast<int>(error.status()), error.what(), error.mechanism().nodes};
  } catch (const Error& error) {
    return {static_cast<int>(error.status()), error.what(), {}};
  } catch (const std::bad_alloc&) {
    return {static_cast<int>(Status::resources),
            fmt::format("out of memory: the run asked for more after using {}, of {} available",
                        format_bytes(io::peak_memory()), format_bytes(io::available_memory().bytes)),
            {}};
  } catch (const std::exception& error) {
    return {1, fmt::format("{}: {}", own_fault, error.what()), {}};
  } catch (...) {
    return {1, std::string(own_fault), {}};
  }
}

void Outcome::show_warnings() {
  for (; shown_ < warnings.size(); ++shown_) {
    print_notice("warning", warnings[shown_]);
  }
}

Json Outcome::success() const { return opening(0, warnings); }

void Outcome::finish(const std::string& text, const Json& object) {
  show_warnings();
  print(json ? object.text() + "\n" : text);
  flush_output();
}

int Outcome::fail(const Failure& failure) {
  Json object = opening(failure.code, warnings).add("message", failure.message);
  if (failure.code == static_cast<int>(Status::unstable)) {
    object.add("nodes", Json::array(failure.nodes));
    object.add("mechanism", mechanism_file.empty() ? Json() : Json(mechanism_file));
  }
  try {
    finish("", object);
  } catch (const Error&) {
    // Standard output is lost. The exit code and the message below still tell of the first failure.
  }
  print_notice("error", failure.message);
  if (!mechanism_file.empty()) {
    print_notice("note", fmt::format("the mechanism's shape is in {}; open it in ParaView", mechanism_file));
  }
  return failure.code;
}

}  // namespace trussengine::app
