#include <iostream>
#include <jobkeel/services/container.hpp>

#include "shop.hpp"
#include "shop_services.hpp"

int main() {
  jobkeel::ServiceCollection services;
  shop::add_services(services);
  services.build().create_scope().get<shop::Orders>();
  for (const auto& vertex : services.graph().vertices) {
    std::cout << vertex.service << ' ' << to_string(*vertex.lifetime) << ' ' << vertex.registered_at << '\n';
  }
}
