// Each section is a mistake that the compiler must stop at, with the cure in its first error.

#include "jobkeel/services/container.hpp"

struct Mailer {
  virtual void send() = 0;
};
struct Orders {};

void make_mistake(jobkeel::ServiceCollection& services, jobkeel::Scope& scope) {
#if defined(SERVICE_BY_VALUE)
  struct Shop {
    explicit Shop(Orders orders);
  };
  services.add_scoped<Shop>();
#elif defined(FACTORY_PARAMETER_BY_VALUE)
  services.add_scoped<int>([](Orders) { return 1; });
#elif defined(AMBIGUOUS_CONSTRUCTOR)
  struct Shop final {
    Shop() = default;
    explicit Shop(Orders& orders);
    explicit Shop(Mailer& mailer);
  };
  services.add_scoped<Shop>();
#elif defined(WRONG_INTERFACE)
  services.add_scoped<Mailer, Orders>();
#elif defined(ABSTRACT_CLASS)
  services.add_scoped<Mailer>();
#elif defined(NO_PUBLIC_CONSTRUCTOR)
  class Shop {
    Shop() {}
  };
  scope.create<Shop>();
#elif defined(ARGUMENT_LEFT_OVER)
  scope.create<Orders>(42);
#elif defined(CALL_ARGUMENT_LEFT_OVER)
  scope.invoke([](Orders&) {}, 42);
#endif
}
