#pragma once

namespace jobkeel {
class HostBuilder;
}

namespace shop {

/// The daemon and the tests both start from this.
void configure(jobkeel::HostBuilder& app);

}  // namespace shop
