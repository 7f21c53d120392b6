// An application on the library, with the faults that the end-to-end tests ask for through variables.

#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <fstream>
#include <jobkeel/jobkeel.hpp>
#include <latch>
#include <thread>

struct MailOptions {
  std::string host = "localhost";
};
BOOST_DESCRIBE_STRUCT(MailOptions, (), (host))

struct Mailer {
  virtual ~Mailer() = default;
  virtual std::string send(const std::string& to) = 0;
};

struct SmtpMailer : Mailer {
  explicit SmtpMailer(jobkeel::OptionsMonitor<MailOptions>& monitor) : options(monitor) {
    std::ofstream("constructed") << "SmtpMailer\n";
  }
  std::string send(const std::string& to) override { return to + " through " + options.current()->host; }
  jobkeel::OptionsMonitor<MailOptions>& options;
};

struct FakeMailer : Mailer {
  std::string send(const std::string& /*to*/) override { return "nowhere"; }
};

struct Orders {
  virtual ~Orders() = default;
};
struct SqlOrders : Orders {};

struct Incidents {
  void open(const std::string& error) { std::ofstream("incidents", std::ios::app) << error << '\n'; }
};

struct SendInvoice {
  std::int64_t order;
  std::string to;
};
BOOST_DESCRIBE_STRUCT(SendInvoice, (), (order, to))

struct Receipt {
  std::string sent;
};
BOOST_DESCRIBE_STRUCT(Receipt, (), (sent))

class SendInvoiceHandler {
 public:
  SendInvoiceHandler(Orders& /*orders*/, Mailer& mailer, jobkeel::Logger<SendInvoiceHandler>& log)
      : mailer_(mailer), log_(log) {}

  Receipt execute(const SendInvoice& command, std::stop_token stop) {
    log_.info("sending {}", command.order);
    if (command.to == "nobody") {
      log_.warn("order {} has no address", command.order);
      throw jobkeel::GiveUp("no such address");
    }
    if (command.to == "crash") std::raise(SIGKILL);
    while (command.to == "stuck" || (command.to == "patient" && !stop.stop_requested())) ::usleep(1000);
    if (stop.stop_requested()) log_.info("told to stop");
    return {mailer_.send(command.to)};
  }

 private:
  Mailer& mailer_;
  jobkeel::Logger<SendInvoiceHandler>& log_;
};

class PageOnCall {
 public:
  explicit PageOnCall(jobkeel::ScopeFactory& scopes) : scopes_(scopes) {}
  void handle(const jobkeel::JobDead& event) {
    auto scope = scopes_.create_scope();
    scope.get<Incidents>().open(event.error);
  }

 private:
  jobkeel::ScopeFactory& scopes_;
};

bool has_fault(std::string_view name) {
  const char* const fault = std::getenv("FAULT");
  return fault != nullptr && fault == name;
}

struct Reconciler {
  void run(std::stop_token /*stop*/) {
    if (has_fault("throws") || has_fault("restarts")) throw std::runtime_error("the ledger is gone");
    while (has_fault("ignores-stop")) ::usleep(1000);
  }
};

struct OrderCache {
  explicit OrderCache(Orders& /*orders*/) {}
};

void configure(jobkeel::HostBuilder& app) {
  app.services().add_singleton<Mailer, SmtpMailer>().add_scoped<Orders, SqlOrders>().add_scoped<Incidents>();
  app.add_options<MailOptions>("mail");
  app.add_command<SendInvoice, SendInvoiceHandler>("send-invoice").remote();
  app.add_event_handler<jobkeel::JobDead, PageOnCall>();
  has_fault("restarts") ? app.add_hosted_service<Reconciler>(jobkeel::OnFault::restart)
                        : app.add_hosted_service<Reconciler>();

  app.services().named("staging").add_singleton<Mailer, FakeMailer>();
  if (has_fault("captive")) app.services().add_singleton<OrderCache>();
  if (has_fault("refuses")) app.on_start([] { return false; });
}

/// The daemon's signals reach a thread of the application's own, after the host has gone.
int run_with_late_signals(int argc, char** argv) {
  std::latch host_gone(1);
  const std::jthread bystander([&] {
    host_gone.wait();
    for (const int signal : {SIGTERM, SIGINT, SIGHUP}) std::raise(signal);
  });
  const int code = jobkeel::run(argc, argv, configure);
  host_gone.count_down();
  return code;
}

int main(int argc, char** argv) {
  return has_fault("late-signals") ? run_with_late_signals(argc, argv) : jobkeel::run(argc, argv, configure);
}
