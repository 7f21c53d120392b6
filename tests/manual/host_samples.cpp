// The samples of the README, and of every page but the container's.

#include <jobkeel/jobkeel.hpp>
#include <jobkeel/spdlog.hpp>
#include <jobkeel/testing/test_host.hpp>

#include <catch2/catch.hpp>
#include <spdlog/sinks/daily_file_sink.h>

namespace asio = boost::asio;
using namespace std::chrono_literals;

struct OrderQuery {
  std::int64_t id = 0;
  bool lines = false;
};
BOOST_DESCRIBE_STRUCT(OrderQuery, (), (id, lines))

struct Orders {
  void reconcile();
  jobkeel::Json find(const OrderQuery& query);
};
struct SqlOrders : Orders {};
struct Mailer {};
struct SmtpMailer : Mailer {};
struct FakeMailer : Mailer {};
struct Receipt : jobkeel::Json {};
struct Database {
  int version();
  bool schema_is_current();
};

// README.md

struct SendInvoice {
  std::int64_t order;
  std::string to;
};
BOOST_DESCRIBE_STRUCT(SendInvoice, (), (order, to))

class SendInvoiceHandler {
 public:
  SendInvoiceHandler(Orders& orders, Mailer& mailer);
  Receipt execute(const SendInvoice& command, std::stop_token stop);
};

int main(int argc, char** argv) {
  return jobkeel::run(argc, argv, [](jobkeel::HostBuilder& app) {
    app.services().add_singleton<Mailer, SmtpMailer>().add_scoped<Orders, SqlOrders>();
    app.add_command<SendInvoice, SendInvoiceHandler>("send-invoice");
  });
}

// hosting.md

class Reconciler {
 public:
  Reconciler(jobkeel::ScopeFactory& scopes, const jobkeel::Clock& clock) : scopes_(scopes), clock_(clock) {}

  void run(std::stop_token stop) {
    jobkeel::PeriodicTimer timer(clock_, 1min);
    while (timer.wait(stop)) scopes_.create_scope().get<Orders>().reconcile();
  }

 private:
  jobkeel::ScopeFactory& scopes_;
  const jobkeel::Clock& clock_;
};

class Broker : public jobkeel::HostedService {
 public:
  asio::awaitable<void> start(std::stop_token stop) override;   // returns once it is ready
  asio::awaitable<void> stop(std::stop_token cancel) override;  // returns once its work has ended
};

struct Feed {
  void follow(std::stop_token stop);
};
struct Cache {
  void save();
};

void configure(jobkeel::HostBuilder& app) {
  app.add_hosted_service<Reconciler>();
  app.add_hosted_service(
      "feed", [](Feed& feed, std::stop_token stop) { feed.follow(stop); }, jobkeel::OnFault::restart);

  app.add_hosted_service<Broker>();

  app.on_start([](Database& db) { return db.schema_is_current(); });
  app.on_stop([](Cache& cache) { cache.save(); });
}

void embedding() {
  jobkeel::HostBuilder app;
  configure(app);

  jobkeel::HostOptions options;
  options.configuration.file = "worker.yaml";
  jobkeel::Host host(std::move(app), options);

  host.start();
  host.services().get<jobkeel::JobQueue>().enqueue(SendInvoice{7, "ada@example.com"});
  host.stop();
}

// http.md

void routes(jobkeel::HostBuilder& app) {
  app.add_route("GET", "/orders/{id}",
                [](const jobkeel::IncomingRequest& request, Orders& orders) {
                  return orders.find(request.read_parameters<OrderQuery>());
                })
      .allow_viewers()
      .summary("An order");
}

struct Sessions {
  bool is_valid(std::string_view cookie);
};

void authenticated_routes(jobkeel::HostBuilder& app) {
  app.add_route("GET", "/account/orders/{id}",
                [](const jobkeel::IncomingRequest& request, Orders& orders) {
                  return orders.find(request.read_parameters<OrderQuery>());
                })
      .authenticate([](const jobkeel::IncomingRequest& request, Sessions& sessions) {
        return sessions.is_valid(request.header("Cookie").value_or(""));
      });
}

// library.md

struct Ping : jobkeel::Json {};
struct Recount {};
struct RecountHandler {
  void execute(const Recount& command);
};
struct Timings {
  std::shared_ptr<void> start(std::string_view name);
};
struct PlaceOrder : jobkeel::Json {};
struct CancelOrder : jobkeel::Json {};
struct Order {};
struct PlaceOrderHandler {
  Order execute(const Order& order);
};
struct OrderValidator {
  void validate(const PlaceOrder& command, jobkeel::Validation& check);
};
struct OrderMapper {
  Order to_entity(const PlaceOrder& command);
  Receipt to_result(const Order& order);
};
template <class Command>
struct Audit {
  void before(const Command& /*command*/) {}
};
struct Session {
  void begin();
  void commit();
};
struct OrderPlaced {};
struct SalesCounter {
  void handle(const OrderPlaced& event);
};
struct Incidents {
  void open(const std::string& error);
};
struct MailOptions {
  int port = 25;
};
BOOST_DESCRIBE_STRUCT(MailOptions, (), (port))

void library(jobkeel::HostBuilder& app) {
  app.add_command<SendInvoice, SendInvoiceHandler>("send-invoice");
  app.add_command<Ping>("ping", [](const Ping&, Database& db) { return db.version(); });
  app.add_command<Recount, RecountHandler>();

  app.add_worker("nightly").command("send-report").schedule("30 2 * * *").timezone("Europe/Berlin");
  app.add_worker("archive").command("archive").after("nightly").set("retry.attempts", 5);

  app.pipeline().add_middleware([](jobkeel::Call& call, jobkeel::Next next, Timings& timings) {
    const auto timer = timings.start(call.name());
    next.run();
  });
  app.pipeline<PlaceOrder, CancelOrder>().add_pre_processor<Audit>();
  app.add_command<PlaceOrder, PlaceOrderHandler>("place-order")
      .add_validator<OrderValidator>()
      .add_mapper<OrderMapper>();

  app.pipeline<PlaceOrder>().add_middleware([](jobkeel::Next next, Session& session) {
    session.begin();
    next.run();
    session.commit();
  });

  app.add_event_handler<OrderPlaced, SalesCounter>();
  app.add_event_handler<jobkeel::JobDead>(
      [](const jobkeel::JobDead& dead, Incidents& incidents) { incidents.open(dead.error); });

  app.add_options<MailOptions>("mail").validate([](const MailOptions& mail, jobkeel::Validation& check) {
    check.require(mail.port > 0, "port", "expected 1 or more");
  });
}

// metrics.md

struct Baskets {
  double count_open();
};

class Checkout {
 public:
  Checkout(jobkeel::Metrics& metrics, Baskets& baskets)
      : paid_(metrics.counter("shop_orders_total", "Orders that were paid.", {{"method", "card"}})),
        totals_(metrics.histogram("shop_order_euros", "What orders came to.", {10, 100, 1000})),
        on_scrape_(
            metrics.on_scrape([&baskets, open = metrics.gauge("shop_baskets", "Baskets that are open.")] {
              open.set(baskets.count_open());
            })) {}

  void paid(double euros) {
    paid_.add();
    totals_.observe(euros);
  }

 private:
  jobkeel::Counter paid_;
  jobkeel::Histogram totals_;
  jobkeel::Subscription on_scrape_;
};

// remote.md

struct Quote {
  std::string sku;
};
BOOST_DESCRIBE_STRUCT(Quote, (), (sku))
struct Price : jobkeel::Json {};
struct QuoteHandler {
  Price execute(const Quote& quote);
};
struct OutOfStock : std::runtime_error {
  using std::runtime_error::runtime_error;
};
BOOST_DESCRIBE_STRUCT(OutOfStock, (), ())

void remote_commands(jobkeel::HostBuilder& app) {
  app.add_command<Quote, QuoteHandler>("quote").remote();
  app.add_error<OutOfStock>("out-of-stock");

  app.services().add_singleton<jobkeel::Client>([] { return jobkeel::Client("/var/lib/pricing"); });
  app.add_forwarded_command<Quote, Price>("quote");
}

void calling(const std::stop_token& stop_token) {
  jobkeel::Client client("/var/lib/shop");
  client.add_command<Quote>("quote")
      .add_command<SendInvoice>("send-invoice")
      .add_error<OutOfStock>("out-of-stock");

  const Price price = client.execute<Price>(Quote{"tea"}, {stop_token, "a-correlation-id"});
  const jobkeel::Job job = client.wait(client.enqueue(SendInvoice{7, "ada@example.com"}), 1min);
}

void calling_over_tcp(const std::string& token) {
  jobkeel::Client client(jobkeel::DaemonAddress{"https://shop.example.com:8470", token});
}

// requests.md

struct FetchRates {};

class FetchRatesHandler {
 public:
  explicit FetchRatesHandler(jobkeel::HttpClient& http) : http_(http) {}

  jobkeel::Json execute(const FetchRates&, std::stop_token stop) {
    return {
        http_.send({.url = "https://example.com/rates", .headers = {{"Accept", "application/json"}}}, stop)
            .body};
  }

 private:
  jobkeel::HttpClient& http_;
};

// library.md: followers, child scopes and loggers

struct Reserve {
  std::int64_t order;
};
BOOST_DESCRIBE_STRUCT(Reserve, (), (order))
struct Hold : jobkeel::Json {};
struct Stock {
  void release(std::int64_t order);
};

struct Release : jobkeel::Finished<Reserve, Hold> {};

void following(jobkeel::HostBuilder& app) {
  app.add_command<Release>(
      "release", [](const Release& reserved, Stock& stock) { stock.release(reserved.payload.order); });
}

struct Row {};
struct RowImporter {
  void import(const Row& row);
};

void importing(const jobkeel::WorkContext& work, const std::vector<Row>& rows) {
  for (const Row& row : rows) work.create_scope().get<RowImporter>().import(row);
}

void logging(const jobkeel::NamedLogger& log, const std::string& tenant, jobkeel::LogLevel level, int count) {
  log.info("sent {} invoices", count);
  log.named("tenant." + tenant).log(level, "sent {} invoices", count);
}

// logs.md

void joining_spdlog(jobkeel::HostBuilder& app) {
  jobkeel::capture_spdlog(app);
  jobkeel::add_spdlog_sink(app, std::make_shared<spdlog::sinks::daily_file_sink_mt>("shop.log", 0, 0));
}

// workflows.md

namespace workflows {

struct Identified {
  std::int64_t id = 0;
};
BOOST_DESCRIBE_STRUCT(Identified, (), (id))
using Hold = Identified;
using Release = Identified;
using Charge = Identified;
using Payment = Identified;
using Refund = Identified;
using Label = Identified;

struct Fulfil {
  std::int64_t id = 0;
  std::vector<std::string> items;
};
struct Stock {
  Hold reserve(const std::vector<std::string>& items);
};
std::vector<Identified> parcels_of(const Fulfil& order);
Receipt receipt_for(const Payment& payment, const std::vector<Label>& labels);

Receipt fulfil(const Fulfil& order, jobkeel::Steps& steps) {
  const Hold hold = steps.run("reserve", [&](Stock& stock) { return stock.reserve(order.items); });
  steps.undo_with("release", Release{hold.id});

  const auto payment = steps.call<Payment>("charge", Charge{order.id});
  steps.undo_with("refund", Refund{payment.id});

  if (!steps.wait_for("confirmed", 24h)) throw jobkeel::GiveUp("never confirmed");
  const std::vector<Label> labels = steps.call_each<Label>("labels", parcels_of(order));
  steps.sleep("cool-off", 1h);
  return receipt_for(payment, labels);
}

struct Import {
  std::string path;
  std::int64_t rows = 0;
};
struct Table {
  void upsert(const std::string& path, std::int64_t first_row, int count);
};

void import_rows(const Import& file, jobkeel::Steps& steps, jobkeel::WorkContext& work, Table& table) {
  for (auto row = steps.load<std::int64_t>("row").value_or(0); row < file.rows; row += 1000) {
    if (work.drain_token().stop_requested()) throw jobkeel::RunLater(0s);
    table.upsert(file.path, row, 1000);
    steps.save("row", row + 1000);
    work.report_progress(row + 1000, file.rows, "importing");
  }
}

std::vector<Label> print_in_time(const Fulfil& order, jobkeel::Steps& steps) {
  const auto labels = steps.start_each<Label>("labels", "printer", parcels_of(order));
  steps.start_sleep("deadline", 10min);
  steps.wait_any(std::vector<std::string>{"labels", "deadline"});
  if (steps.step_state("labels") == jobkeel::StepState::running) steps.cancel_step("labels");
  return labels.get();
}

}  // namespace workflows

// batches.md

struct Reindex {
  std::int64_t document = 0;
};
struct SearchIndex {
  bool add(std::int64_t document);
};

void index_all(std::span<const Reindex> commands, jobkeel::JobBatch& batch, SearchIndex& index) {
  for (std::size_t i = 0; i < commands.size(); ++i) {
    if (!index.add(commands[i].document)) batch.fail(i, jobkeel::GiveUp("there is no such document"));
  }
}

// testing.md

void testing() {
  FakeMailer mailer;
  jobkeel::testing::TestHost host(
      configure, "workers: {invoices: {command: send-invoice}}",
      [&](jobkeel::ServiceCollection& services) { services.replacing().add_instance<Mailer>(mailer); });

  const auto id = host.enqueue(SendInvoice{7, "ada@example.com"});
  host.run_until_idle();
  CHECK(host.job(id).state == jobkeel::JobState::succeeded);
}
