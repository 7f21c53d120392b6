#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace jobkeel::test {

/// Returns as soon as `happened` says so. After a minute, which only a fault should ever use up, it
/// throws an error that names `what` and shows the `evidence`.
void wait_until(std::string_view what, const std::function<bool()>& happened,
                const std::function<std::string()>& evidence = {});

}  // namespace jobkeel::test
