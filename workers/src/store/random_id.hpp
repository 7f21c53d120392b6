#pragma once

#include <string>

namespace jobkeel::detail {

/// 32 hexadecimal digits that no other call, here or on another machine, will give. Not a secret.
std::string random_id();

}  // namespace jobkeel::detail
