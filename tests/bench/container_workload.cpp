#include "container_workload.hpp"

#include <memory>
#include <string>
#include <utility>

#include "jobkeel/services/container.hpp"

namespace jobkeel::bench {
namespace {

template <int Number>
struct Port {
  virtual ~Port() = default;
  virtual int read() const = 0;
};

template <int Number>
class Adapter : public Port<Number> {
 public:
  int read() const override { return value_; }

 private:
  int value_ = Number;
};

template <class T>
using Borrowed = T&;

template <template <class> class Handle>
class Handler {
 public:
  Handler(Handle<Port<1>> clock, Handle<Port<2>> mailer, Handle<Port<3>> orders, Handle<Port<4>> stock,
          Handle<Port<5>> audit)
      : clock_(std::forward<Handle<Port<1>>>(clock)),
        mailer_(std::forward<Handle<Port<2>>>(mailer)),
        orders_(std::forward<Handle<Port<3>>>(orders)),
        stock_(std::forward<Handle<Port<4>>>(stock)),
        audit_(std::forward<Handle<Port<5>>>(audit)) {}

  // Not inlined, so that no wiring can be optimised away.
  [[gnu::noinline]] int execute() const {
    return read(clock_) + read(mailer_) + read(orders_) + read(stock_) + read(audit_);
  }

 private:
  template <int Number>
  static int read(const Port<Number>& port) {
    return port.read();
  }
  template <int Number>
  static int read(const std::shared_ptr<Port<Number>>& port) {
    return port->read();
  }

  Handle<Port<1>> clock_;
  Handle<Port<2>> mailer_;
  Handle<Port<3>> orders_;
  Handle<Port<4>> stock_;
  Handle<Port<5>> audit_;
};

}  // namespace

Workload through_container(int registrations) {
  ServiceCollection services;
  services.add_singleton<Port<1>, Adapter<1>>()
      .add_singleton<Port<2>, Adapter<2>>()
      .add_scoped<Port<3>, Adapter<3>>()
      .add_scoped<Port<4>, Adapter<4>>()
      .add_scoped<Port<5>, Adapter<5>>()
      .add_transient<Handler<Borrowed>>();
  const int others = registrations - 6;
  for (int i = 0; i < others; ++i) services.keyed(std::to_string(i)).add_scoped<Port<6>, Adapter<6>>();

  auto provider = std::make_shared<ServiceProvider>(services.build());
  for (int i = 0; i < others; ++i) provider->create_scope().get<Port<6>>(std::to_string(i));
  return [provider] {
    auto scope = provider->create_scope();
    return scope.get<Handler<Borrowed>>().execute();
  };
}

Workload through_make_shared() {
  return [clock = std::make_shared<Adapter<1>>(), mailer = std::make_shared<Adapter<2>>()] {
    const auto handler = std::make_shared<Handler<std::shared_ptr>>(
        clock, mailer, std::make_shared<Adapter<3>>(), std::make_shared<Adapter<4>>(),
        std::make_shared<Adapter<5>>());
    return handler->execute();
  };
}

Workload on_the_stack() {
  return [clock = Adapter<1>(), mailer = Adapter<2>()]() mutable {
    Adapter<3> orders;
    Adapter<4> stock;
    Adapter<5> audit;
    return Handler<Borrowed>(clock, mailer, orders, stock, audit).execute();
  };
}

}  // namespace jobkeel::bench
